"""Validates the arguments of `lark.Lark`, and converts them for the grammar reader."""

from typing import Any

from lark.exceptions import ConfigurationError
from lark.indenter import Indenter
from lark.lark import LarkOptions

from .._language import format_lark_value

LEXERS: dict[str, tuple[Any, ...]] = {"lalr": ("contextual", "basic"), "earley": ("dynamic", "dynamic_complete", "basic")}
UNSUPPORTED = ("strict", "edit_terminals", "use_bytes", "_plugins")
INDENTER_ATTRIBUTES = ("NL_type", "INDENT_type", "DEDENT_type", "OPEN_PAREN_types", "CLOSE_PAREN_types", "tab_len")


def unsupported(what: str) -> ConfigurationError:
    return ConfigurationError(f"allparse.lark does not support {what}; use lark.Lark for that")


def resolve_options(arguments: dict[str, Any]) -> LarkOptions:
    """Returns the options with each `auto` resolved. It raises `ConfigurationError` for an unsupported one."""
    options = LarkOptions(arguments)
    for name in UNSUPPORTED:
        if getattr(options, name):
            raise unsupported(f"the option {name}")
    if options.parser not in LEXERS:
        raise unsupported(f"parser={options.parser!r}")
    if options.ambiguity == "forest":
        raise unsupported("ambiguity='forest', but allparse.Language gives a forest of its own")
    if callable(options.propagate_positions):
        raise unsupported("a function for propagate_positions")

    is_earley = options.parser == "earley"
    if options.lexer == "auto":
        options.lexer = "basic" if is_earley and options.postlex is not None else LEXERS[options.parser][0]
    if options.ambiguity == "auto" and is_earley:
        options.ambiguity = "resolve"
    if options.priority == "auto":
        options.priority = "normal"
    choices: dict[str, tuple[Any, ...]] = {
        "lexer": (options.lexer,) if isinstance(options.lexer, type) else LEXERS[options.parser],
        "ambiguity": ("resolve", "explicit") if is_earley else ("auto",),
        "priority": ("normal", "invert", None),
    }
    for name, allowed in choices.items():
        if getattr(options, name) not in allowed:
            value = getattr(options, name)
            raise ConfigurationError(f"with parser={options.parser!r}, {name} is one of {allowed}, not {value!r}")
    for name in ("postlex", "lexer_callbacks"):
        if is_dynamic(options) and getattr(options, name):
            raise ConfigurationError(f"{name} does not work with a dynamic lexer: use lexer='basic'")
    return options


def is_dynamic(options: LarkOptions) -> bool:
    return options.lexer in ("dynamic", "dynamic_complete")


def is_stock_indenter(postlex: Any) -> bool:
    """Whether a post-lexer is Lark's indenter with no method overridden, so that the compiled module can replace it."""
    return isinstance(postlex, Indenter) and all(
        getattr(type(postlex), name) is getattr(Indenter, name) and name not in vars(postlex)
        for name in ("process", "_process", "handle_NL", "always_accept")
    )


def for_reader(options: LarkOptions, *, with_indenter: bool) -> list[tuple[str, str]]:
    """The options as name and value pairs, in the syntax of `--lark`."""
    names = ["parser", "start", "keep_all_tokens", "maybe_placeholders", "regex", "priority"]
    settings = {name: getattr(options, name) for name in names}
    settings["lexer"] = options.lexer if isinstance(options.lexer, str) else "basic"
    settings["g_regex_flags"] = int(options.g_regex_flags)
    settings["always_accept"] = always_accepted(options)
    settings["import_paths"] = "." if options.import_paths else ""
    if with_indenter:
        settings.update({name: getattr(options.postlex, name) for name in INDENTER_ATTRIBUTES})
    return [(name, format_lark_value(value)) for name, value in settings.items()]


def always_accepted(options: LarkOptions) -> list[str]:
    return [] if options.postlex is None else list(options.postlex.always_accept)
