"""Parsers that take NLTK's grammars and give NLTK's trees. Change one import:

    from allparse.nltk import ChartParser, InsideChartParser, ViterbiParser

NLTK is needed for its classes, and does none of the parsing.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from nltk.grammar import PCFG, FeatureGrammar, Nonterminal
from nltk.parse.api import ParserI
from nltk.tree import ProbabilisticTree, Tree

from . import _native

__all__ = [
    "BottomUpChartParser",
    "BottomUpLeftCornerChartParser",
    "ChartParser",
    "EarleyChartParser",
    "InsideChartParser",
    "LeftCornerChartParser",
    "TopDownChartParser",
    "ViterbiParser",
]

# For each node of a forest, its alternatives: a rule, and the nodes among its children.
Nodes = list[list[tuple[int, list[int]]]]


class _Parser(ParserI):
    """The base of the parsers. It numbers the symbols of an NLTK grammar, and prepares it for parsing."""

    def __init__(self, grammar: Any, trace: int, *, has_weights: bool) -> None:
        if isinstance(grammar, FeatureGrammar):
            raise ValueError("a feature grammar is not context-free")  # noqa: TRY004
        if has_weights and not isinstance(grammar, PCFG):
            raise ValueError("The grammar must be probabilistic PCFG")
        self.trace(trace)
        self._grammar = grammar
        self._has_weights = has_weights
        self._prepare()

    def _prepare(self) -> None:
        labels: dict[Hashable, int] = {self._grammar.start().symbol(): 0}
        words: dict[Hashable, int] = {}
        weights: dict[tuple[int, tuple[int, ...]], float] = {}
        for production in self._grammar.productions():
            lhs = labels.setdefault(production.lhs().symbol(), len(labels))
            rhs = [
                labels.setdefault(symbol.symbol(), len(labels))
                if isinstance(symbol, Nonterminal)
                else ~words.setdefault(symbol, len(words))
                for symbol in production.rhs()
            ]
            # If a production is given twice, keep the higher weight, which is the one that a best tree would use.
            rule, weight = (lhs, tuple(rhs)), production.prob() if self._has_weights else 1.0
            weights[rule] = max(weight, weights.get(rule, 0.0))
        rules = [(lhs, rhs, weight if self._has_weights else None) for (lhs, rhs), weight in weights.items()]
        self._words = words
        self._productions = _native.Productions(list(labels), len(words), rules)

    def __getstate__(self) -> tuple[Any, bool]:
        return self._grammar, self._has_weights

    def __setstate__(self, state: tuple[Any, bool]) -> None:
        self._grammar, self._has_weights = state
        self._prepare()

    def grammar(self) -> Any:
        """The grammar that it was made with."""
        return self._grammar

    def trace(self, trace: int = 2) -> None:
        """There is no chart of NLTK's to show, so this only warns."""
        if trace:
            warnings.warn("allparse prints no trace; `allparse trace` shows its own machines", stacklevel=2)

    def _numbered(self, tokens: list[Any]) -> list[int]:
        """Converts tokens to terminal numbers. An unknown token raises NLTK's own error."""
        missing = [token for token in tokens if token not in self._words]
        if missing:
            listed = ", ".join(map(repr, missing))
            raise ValueError(f"Grammar does not cover some of the input words: {listed!r}.")
        return [self._words[token] for token in tokens]

    def _trees(
        self,
        tokens: list[Any],
        make: Callable[..., Any],
        in_order: Callable[[_native.Forest], Iterable[_native.Tree]],
    ) -> Iterator[Any]:
        """Parses `tokens`, and builds the trees with `make` in the order that `in_order` enumerates them."""
        forest = self._productions.parse(self._numbered(tokens))
        if forest is None:
            return iter(())
        if not forest.is_infinite():
            return (self._productions.build(tree, tokens, make, self._has_weights) for tree in in_order(forest))
        derivations = _without_cycles(*forest.nodes())
        trees = (self._productions.build(rules, tokens, make, self._has_weights) for rules in derivations)
        return iter(sorted(trees, key=lambda tree: -tree.prob())) if self._has_weights else trees


def _without_cycles(root: int, nodes: Nodes) -> Iterator[list[int]]:
    """Yields the leftmost derivations in which no rule is its own ancestor over the same span. NLTK lists no others."""
    # This is a depth-first search. A partial derivation is a pair of its rules so far and its pending nodes, and each
    # pending node has its ancestors. All three are linked lists of pairs, newest first, so branches share their tails.
    partial: list[tuple[Any, Any]] = [(None, ((root, None), None))]
    while partial:
        rules, pending = partial.pop()
        if pending is None:
            yield list(_linked_items(rules))[::-1]
            continue
        (node, ancestors), rest = pending
        for rule, children in reversed(nodes[node]):
            if (node, rule) not in _linked_items(ancestors):
                pending = rest
                for child in reversed(children):
                    pending = ((child, ((node, rule), ancestors)), pending)
                partial.append(((rule, rules), pending))


def _linked_items(linked: Any) -> Iterator[Any]:
    while linked is not None:
        item, linked = linked
        yield item


class ChartParser(_Parser):
    """All trees of a sentence, as `nltk.ChartParser` finds them under any strategy. They come lazily, in another order.

    The arguments that only control NLTK's search are accepted and ignored.
    """

    def __init__(
        self,
        grammar: Any,
        strategy: object = None,
        trace: int = 0,
        trace_chart_width: int = 50,
        use_agenda: bool = True,
        *,
        max_time: float | None = None,
    ) -> None:
        super().__init__(grammar, trace, has_weights=False)

    def parse(self, tokens: Iterable[Any], tree_class: Callable[..., Any] = Tree) -> Iterator[Any]:
        """The trees of a list of words. A word that the grammar lacks raises `ValueError`."""
        return self._trees(list(tokens), tree_class, _native.Forest.trees)


# In NLTK these differ only in their strategies.
BottomUpChartParser = BottomUpLeftCornerChartParser = ChartParser
EarleyChartParser = LeftCornerChartParser = TopDownChartParser = ChartParser


class InsideChartParser(_Parser):
    """All trees of a sentence with their probabilities, the likeliest first, as `nltk.InsideChartParser` gives them."""

    def __init__(self, grammar: Any, beam_size: int = 0, trace: int = 0) -> None:
        if beam_size:
            raise ValueError("beam_size is not supported: the trees come lazily, so take only as many as you need")
        super().__init__(grammar, trace, has_weights=True)

    def parse(self, tokens: Iterable[Any]) -> Iterator[Any]:
        """The trees of a list of words. A word that the grammar lacks raises `ValueError`."""
        return self._trees(list(tokens), ProbabilisticTree, _native.Forest.best_trees)


class ViterbiParser(_Parser):
    """The likeliest tree of a sentence, as `nltk.ViterbiParser` gives it."""

    def __init__(self, grammar: Any, trace: int = 0, max_time: float | None = None) -> None:
        super().__init__(grammar, trace, has_weights=True)

    def parse(self, tokens: Iterable[Any]) -> Iterator[Any]:
        """One tree of a list of words, or none. A word that the grammar lacks raises `ValueError`."""
        words = list(tokens)
        best = self._productions.best(self._numbered(words))
        if best is not None:
            yield self._productions.build(best, words, ProbabilisticTree, True)
