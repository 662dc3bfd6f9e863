"""Resolves `transformer=` and `tree_class=` to a callback for each rule and each token."""

from collections.abc import Callable
from functools import partial
from typing import Any

from lark import Token, Transformer, Tree
from lark.tree import Meta
from lark.visitors import Transformer_InPlace, _vargs_meta, _vargs_meta_inline

from .. import _native

Callback = Callable[[Any], Any]


def builder_for(parser: _native.LarkParser, transformer: Any, tree_class: Any, has_positions: bool) -> _native.Builder:
    """Creates the tree builder. A rule with no callback gets a plain `Tree`, which the compiled module creates."""
    make_tree = None if tree_class in (None, Tree) else tree_class
    actions: dict[tuple[str, str | None, bool], tuple[str, Callback | None]] = {}
    rules = parser.rules()
    for name, alias, is_inlined in set(rules):
        # Lark keeps the name of a rule as the token that it was read from, unless an import has changed it.
        data = alias or (name if "__" in name else Token("RULE", name))
        callback = method_for(transformer, data)
        if callback is None and not is_inlined:
            callback = default_for(transformer, make_tree, data)
        actions[name, alias, is_inlined] = (data, callback)
    with_patterns = {terminal[0] for terminal in parser.terminals()}
    token_callbacks = [getattr(transformer, name, None) if name in with_patterns else None for name in parser.names()]
    ambiguity_callback = make_tree and partial(make_tree, "_ambig")
    callbacks = ([actions[rule] for rule in rules], token_callbacks, ambiguity_callback)
    return parser.builder((Token, Tree, Meta), callbacks, has_positions)


def method_for(transformer: Any, name: str) -> Callback | None:
    """The transformer's method for a rule, adapted to take the list of children, or None if it has none."""
    method: Any = getattr(transformer, name, None)
    wrapper = getattr(method, "visit_wrapper", None)
    if wrapper in (_vargs_meta, _vargs_meta_inline):
        raise NotImplementedError(f"{name} wants meta, which an embedded transformer lacks: transform the tree instead")
    if wrapper is not None:
        return lambda children: wrapper(method, name, children, None)
    if method is not None and isinstance(transformer, Transformer_InPlace):
        return lambda children: method(Tree(method.__name__, children))
    callback: Callback | None = method
    return callback


def default_for(transformer: Any, make_tree: Any, name: str) -> Callback | None:
    """The callback for a rule with no method, or None if a plain `Tree` will do."""
    default: Any = getattr(transformer, "__default__", None)
    if default is None:
        return None if make_tree is None else partial(make_tree, name)
    if getattr(default, "__func__", None) is Transformer.__default__:
        return None
    return lambda children: default(name, children, None)
