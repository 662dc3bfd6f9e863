"""Compares `allparse.nltk` with the real NLTK."""

import inspect
import math
import pickle

import allparse.nltk
import nltk
import pytest
from allparse.nltk import ChartParser, InsideChartParser, ViterbiParser

SENTENCES = ["she saw the man", "she saw the man with the telescope with the telescope", "saw she", ""]


def real(parser, grammar):
    has_time_limit = "max_time" in inspect.signature(parser).parameters
    return parser(grammar, **({"max_time": None} if has_time_limit else {}))


def flat(trees):
    return sorted(tree.pformat(margin=10**9) for tree in trees)


@pytest.mark.parametrize("sentence", SENTENCES)
def test_chart_parser_finds_the_same_trees(root, sentence):
    grammar = nltk.CFG.fromstring((root / "fixtures/english.cfg").read_text())
    ours = pickle.loads(pickle.dumps(ChartParser(grammar))).parse_all(sentence.split())
    assert flat(ours) == flat(nltk.ChartParser(grammar).parse(sentence.split()))
    assert all(type(tree) is nltk.Tree for tree in ours)


@pytest.mark.parametrize("sentence", SENTENCES)
def test_probabilistic_parsers_give_the_same_probabilities(root, sentence):
    grammar, words = nltk.PCFG.fromstring((root / "fixtures/english.pcfg").read_text()), sentence.split()
    assert list(ViterbiParser(grammar).parse(words)) == list(nltk.ViterbiParser(grammar).parse(words))
    ours, theirs = (list(parser(grammar).parse(words)) for parser in (InsideChartParser, nltk.InsideChartParser))
    assert [tree.prob() for tree in ours] == pytest.approx([tree.prob() for tree in theirs])
    assert sorted(map(repr, ours)) == sorted(map(repr, theirs))


@pytest.mark.parametrize("rules", ["S -> S | 'a'", "S -> A 'a' A\nA -> | B\nB ->", "S -> A | 'a'\nA -> S"])
def test_cycles_and_empty_rules_give_the_same_trees(rules):
    grammar = nltk.CFG.fromstring(rules)
    assert flat(ChartParser(grammar).parse(["a"])) == flat(nltk.ChartParser(grammar).parse(["a"]))


@pytest.mark.parametrize("strategy", ["BottomUp", "BottomUpLeftCorner", "Earley", "LeftCorner", "TopDown"])
def test_each_strategy_has_its_name(root, strategy):
    grammar, words = nltk.CFG.fromstring((root / "fixtures/english.cfg").read_text()), SENTENCES[1].split()
    ours, theirs = (getattr(module, f"{strategy}ChartParser")(grammar) for module in (allparse.nltk, nltk))
    assert flat(ours.parse(words)) == flat(theirs.parse(words))


def test_terminals_are_any_objects_and_are_compared_exactly():
    start = nltk.Nonterminal(("S", 1))
    parser = ChartParser(nltk.CFG(start, [nltk.Production(start, [7, "a b", "\xe9"])]))
    assert parser.parse_one([7, "a b", "\xe9"]) == nltk.Tree(("S", 1), [7, "a b", "\xe9"])
    with pytest.raises(ValueError) as theirs:
        parser.grammar().check_coverage([7, "e\u0301"])
    with pytest.raises(ValueError) as ours:
        parser.parse([7, "e\u0301"])
    assert str(ours.value) == str(theirs.value)


def test_what_cannot_be_honoured_is_named():
    with pytest.raises(ValueError, match="beam_size"):
        InsideChartParser(nltk.PCFG.fromstring("S -> 'a' [1.0]"), beam_size=5)
    with pytest.raises(ValueError, match="feature"):
        ChartParser(nltk.grammar.FeatureGrammar.fromstring("S[N=1] -> 'a'"))


def test_deep_tree_is_built_and_freed():
    tree = ChartParser(nltk.CFG.fromstring("S -> S 'a' | 'a'")).parse_one(["a"] * 200_000)
    assert tree[1] == "a"


def test_atis_has_the_published_counts_and_the_same_trees(data):
    grammar = nltk.CFG.fromstring((data / "large_grammars/atis.cfg").read_text("latin-1"))
    ours, theirs = ChartParser(grammar), real(nltk.LeftCornerChartParser, grammar)
    lines = (data / "large_grammars/atis_sentences.txt").read_text("latin-1").splitlines()
    rows = [line.split(" : ") for line in lines if line[:1].isdigit()]
    for count, sentence in [(int(count), sentence.split()) for count, sentence in rows if 0 < int(count) < 50][::3]:
        trees = flat(ours.parse(sentence))
        assert len(trees) == count and trees == flat(theirs.parse(sentence))


def test_treebank_has_the_known_best_weights(data):
    parser = ViterbiParser(nltk.PCFG.fromstring((data / "treebank/treebank.pcfg").read_text()))
    for line in (data / "treebank/expected.tsv").read_text().splitlines()[1:]:
        ln_best, _, sentence = line.split("\t")
        assert math.log(parser.parse_one(sentence.split()).prob()) == pytest.approx(float(ln_best), abs=1e-6)
