"""Compares `allparse.lark` with the real Lark."""

import csv
import importlib.util
import io
import json
import pickle
import sys

import allparse
import lark
import pytest
from allparse.lark import Lark
from lark.exceptions import ConfigurationError, GrammarError
from lark.indenter import DedentError, Indenter
from lark.reconstruct import Reconstructor

POSITIONS = ("start_pos", "line", "column", "end_pos", "end_line", "end_column")
CALCULATOR = r"""
?start: sum
?sum: product | sum "+" product -> add
?product: atom | product "*" atom -> multiply
?atom: NUMBER | "(" sum ")" | WORD "(" [_arguments] ")" -> call
_arguments: sum ("," sum)*
WORD: /[^\s\d()+*,#$]+/
COMMENT: /#[^\n]*/
%import common (NUMBER, WS)
%ignore WS
%ignore COMMENT
"""
TEXTS = ["1", "(1 + 2) * 3", "😀(é(), # no\n  (2*3))\n+ 4", "f()", "1 +", "1 + + 2", "1 $ 2", "f(1 2)", "", "😀(\n😀 1"]
PARSERS = [{"parser": "lalr"}, {"parser": "lalr", "lexer": "basic"}, {}, {"lexer": "basic"}]
BLOCKS = """
start: line*
line: NAME ["(" NAME ")"] _NL [IN line+ OUT]
NAME: /[a-z]+/
_NL: /(\\r?\\n[\\t ]*)+/
%declare IN OUT
%ignore " "
"""


def described(value):
    """All that a program can see of a tree."""
    if isinstance(value, lark.Tree):
        positions = [getattr(value.meta, name, None) for name in POSITIONS]
        return (type(value), str(value.data), value.meta.empty, positions, [described(child) for child in value.children])
    if isinstance(value, lark.Token):
        return (type(value), value.type, str(value), value.value, [getattr(value, name) for name in POSITIONS])
    return value


def outcome(parser, text, **arguments):
    try:
        return described(parser.parse(text, **arguments))
    except lark.UnexpectedInput as error:
        sets = [set(getattr(error, name, None) or ()) for name in ("expected", "allowed", "accepts")]
        token = described(getattr(error, "token", None))
        return (type(error), error.line, error.column, error.pos_in_stream, error.get_context(text), token, sets)
    except DedentError as error:
        return str(error)


def assert_same(grammar, texts, **options):
    ours, theirs = Lark(grammar, **options), lark.Lark(grammar, **options)
    for text in texts:
        assert outcome(ours, text) == outcome(theirs, text), (grammar, options, text)


def test_each_feature_gives_the_same_tree(root):
    for case in json.loads((root / "fixtures/lark/features.json").read_text("utf-8")):
        assert_same(case["grammar"], [case["text"]], propagate_positions=True, **case["options"])


@pytest.mark.parametrize("options", PARSERS)
@pytest.mark.parametrize("has_positions", [False, True])
def test_trees_and_errors_are_the_same(options, has_positions):
    assert_same(CALCULATOR, TEXTS, propagate_positions=has_positions, **options)
    assert repr(Lark(CALCULATOR, **options).parse("f(1)+2")) == repr(lark.Lark(CALCULATOR, **options).parse("f(1)+2"))


def has_few_derivations(grammar, texts):
    language = allparse.Language(grammar, notation="lark")
    has_cycle = any(finding.kind == "cycle" for finding in language.check().findings)
    return not has_cycle and all(language.count(text) < 20 for text in texts)


def test_generated_grammars_give_the_same_derivations_and_positions(root):
    spec = importlib.util.spec_from_file_location("lark_trials", root / "xtask/peers/lark_trials.py")
    trials = sys.modules["lark_trials"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(trials)
    compared = 0
    for seed in range(120):
        generated = trials.GeneratedGrammar(seed)
        grammar, texts = "\n".join(generated.lines), [text for text in generated.texts() if len(text) < 9]
        for options in ({"propagate_positions": True}, {"ambiguity": "explicit"}, {"lexer": "basic"}):
            try:
                ours = Lark(grammar, **options)
            except GrammarError:
                with pytest.raises(GrammarError):
                    lark.Lark(grammar, **options)
                continue
            if "ambiguity" not in options or has_few_derivations(grammar, texts):
                theirs = lark.Lark(grammar, **options)
                for text in texts:
                    try:
                        expected = outcome(theirs, text)
                    except AttributeError:
                        continue  # Lark trips over the positions of some empty trees.
                    assert outcome(ours, text) == expected, (grammar, options, text)
                    compared += 1
    assert compared > 500


@lark.v_args(inline=True)
class Calculate(lark.Transformer):
    NUMBER = float

    def add(self, left, right):
        return left + right

    def multiply(self, left, right):
        return left * right


class Wrap(lark.Transformer):
    def add(self, children):
        return lark.Tree("sum", children[::-1])

    def WORD(self, token):
        return token.update(value=token.upper())


class OwnTree(lark.Tree):
    pass


def test_transformers_run_after_and_within_the_parse():
    assert Calculate().transform(Lark(CALCULATOR).parse("(1 + 2) * 3")) == 9
    assert Lark(CALCULATOR, parser="lalr", transformer=Calculate()).parse("(1 + 2) * 3") == 9
    assert_same(CALCULATOR, TEXTS, parser="lalr", transformer=Wrap(), propagate_positions=True)
    assert_same(CALCULATOR, TEXTS, tree_class=OwnTree, propagate_positions=True)


@pytest.mark.parametrize("options", [{"parser": "lalr"}, {"lexer": "basic"}])
def test_lexer_callbacks_see_ignored_tokens_and_change_others(options):
    comments = []
    callbacks = {"COMMENT": comments.append, "NUMBER": lambda token: token.update(value=token * 2)}
    assert_same(CALCULATOR, TEXTS, lexer_callbacks=callbacks, propagate_positions=True, **options)
    ours, theirs = map(described, comments)
    assert ours == theirs


class Blocks(Indenter):
    NL_type, INDENT_type, DEDENT_type, tab_len = "_NL", "IN", "OUT", 2
    OPEN_PAREN_types, CLOSE_PAREN_types = ("LPAR",), ("RPAR",)


class Shouting(Blocks):
    def process(self, stream):
        return (token.update(value=token.upper()) for token in super().process(stream))


@pytest.mark.parametrize("parser", ["lalr", "earley"])
@pytest.mark.parametrize("postlex", [Blocks, Shouting])
def test_post_lexers(parser, postlex):
    texts = ["a(\nb)\n\tc\n  c\n    d\n", "a\n  b\n c\n", "a\n  b", "a\n b\n ", "a(\n", "a b\n", "a\n 1"]
    assert_same(BLOCKS, texts, parser=parser, postlex=postlex(), propagate_positions=True, maybe_placeholders=False)


def test_a_syntax_error_comes_before_a_later_failure_of_the_post_lexer():
    assert_same(BLOCKS, ["a)\n", "a b\nc)\n"], postlex=Blocks(), maybe_placeholders=False)


def test_several_start_rules():
    ours, theirs = (make(CALCULATOR, parser="lalr", start=["sum", "atom"]) for make in (Lark, lark.Lark))
    for start in ("sum", "atom"):
        assert outcome(ours, "1+2", start=start) == outcome(theirs, "1+2", start=start)
    with pytest.raises(ConfigurationError, match="start"):
        ours.parse("1")


def test_imports_and_pickles(tmp_path):
    (tmp_path / "library").mkdir()
    (tmp_path / "library/words.lark").write_text("word: NAME\n%import python.NAME\n")
    (tmp_path / "pairs.lark").write_text('pair: word "=" word\n%import words.word\n')
    (tmp_path / "main.lark").write_text("start: pair\n%import .pairs.pair\n")
    options = {"rel_to": str(tmp_path / "script.py"), "import_paths": [str(tmp_path / "library")], "parser": "lalr"}
    ours, expected = Lark.open("main.lark", cache=True, **options), lark.Lark.open("main.lark", **options).parse("a=b")
    saved = io.BytesIO()
    ours.save(saved)
    (tmp_path / "pairs.lark").unlink()
    for parser in (ours, pickle.loads(pickle.dumps(ours)), Lark.load(io.BytesIO(saved.getvalue()))):
        assert described(parser.parse("a=b")) == described(expected)
    with pytest.raises(FileNotFoundError):
        Lark.open("main.lark", **options)
    grammar = (tmp_path / "main.lark").read_text()
    ours, theirs = (make.open_from_package("lark", "lark.lark", ["grammars"], parser="lalr") for make in (Lark, lark.Lark))
    assert outcome(ours, grammar) == outcome(theirs, grammar)


def test_import_path_comes_before_the_library(tmp_path):
    grammar = "start: INT\n%import common.INT"
    assert_same(grammar, ["12", "x"], import_paths=[str(tmp_path)])
    (tmp_path / "common.lark").write_text('INT: "x"\n')
    assert_same(grammar, ["12", "x"], import_paths=[str(tmp_path)])


@pytest.mark.parametrize("pattern", [r"(?<all>\((?:[^()]|(?&all))*\))", r"<(\((?:(?>a+)|(?1))*\))", r"\p{Lu}+"])
def test_patterns_of_the_regex_module(pattern):
    assert_same(f"start: /{pattern}/+", ["(a(a))()", "((a)", "<((aa)a)", "ÉA"], regex=True)


def test_errors_can_be_matched_and_passed_over():
    def skip(error):
        return isinstance(error, lark.UnexpectedCharacters) or error.token.type == "PLUS"

    ours, theirs = Lark(CALCULATOR, parser="lalr"), lark.Lark(CALCULATOR, parser="lalr")
    for text in ["1 $+ + 2", "1 +"]:
        assert outcome(ours, text, on_error=skip) == outcome(theirs, text, on_error=skip)
    with pytest.raises(lark.UnexpectedToken, match="Expected one of") as caught:
        ours.parse("f(7")
    assert caught.value.match_examples(ours.parse, {"operand": ["1 +"], "bracket": ["g(1"]}) == "bracket"


def test_larks_reconstructor_takes_our_parser():
    parser = Lark(CALCULATOR, parser="lalr", maybe_placeholders=False)
    assert Reconstructor(parser).reconstruct(parser.parse("( 1 + 2 ) * f( 3 )")) == "(1+2)*f(3)"


def test_tokens_one_by_one():
    ours, theirs = Lark(CALCULATOR, parser="lalr"), lark.Lark(CALCULATOR, parser="lalr")
    assert [*map(described, ours.lex(TEXTS[2], True))] == [*map(described, theirs.lex(TEXTS[2], True))]
    results = []
    for parser in (ours, theirs):
        interactive = parser.parse_interactive("(1 +")
        interactive.exhaust_lexer()
        accepted = (interactive.accepts(), interactive.parser_state.value_stack[-2:])
        interactive.feed_token(lark.Token("NUMBER", "2"))
        interactive.feed_token(lark.Token("RPAR", ")"))
        results.append((accepted, interactive.feed_eof(), {item.name: item.pattern.type for item in parser.terminals}))
    assert results[0] == results[1]


@pytest.mark.parametrize("parser", ["lalr", "earley"])
def test_lexer_of_ones_own(parser):
    class ByType(lark.lexer.Lexer):
        def __init__(self, _):
            pass

        def lex(self, items):
            return (lark.Token(type(item).__name__.upper(), item) for item in items)

    ours, theirs = (make("start: STR INT*\n%declare STR INT", parser=parser, lexer=ByType) for make in (Lark, lark.Lark))
    assert described(ours.parse(["a", 1, 2])) == described(theirs.parse(["a", 1, 2]))


@pytest.mark.parametrize(
    "options",
    [{"use_bytes": True}, {"edit_terminals": print}, {"parser": "cyk"}, {"ambiguity": "forest"}, {"colour": 1}],
)
def test_option_that_is_not_honoured_is_named(options):
    with pytest.raises(ConfigurationError, match=next(iter(options))):
        Lark(CALCULATOR, **options)


@pytest.mark.parametrize("grammar", ["start: a", "start: (", 'a: "x"', 'start: a | b\na: "x"\nb: "x"'])
def test_bad_grammar_is_larks_error(grammar):
    for make in (Lark, lark.Lark):
        with pytest.raises(GrammarError):
            make(grammar, parser="lalr")


@pytest.mark.parametrize("options", [{"parser": "lalr"}, {}, {"ambiguity": "explicit"}])
def test_deep_tree_is_built_and_freed(options):
    tree = Lark('start: "(" start ")" |', propagate_positions=True, **options).parse("(" * 100_000 + ")" * 100_000)
    assert tree.children[0].meta.end_pos == 199_999


def test_real_grammars_give_the_same_trees_positions_and_errors(data):
    with open(data / "lark/index.tsv", newline="") as index:
        rows = list(csv.reader(index, delimiter="\t", quoting=csv.QUOTE_NONE))[1:]
    for name, file, arguments, indenter, *_ in rows:
        lines = (data / "lark" / name / "cases.jsonl").read_text("utf-8").splitlines()
        cases = [json.loads(line) for line in lines]
        options = {**json.loads(arguments), "start": sorted({case["start"] for case in cases})}
        if indenter:
            options["postlex"] = type("Given", (Indenter,), json.loads(indenter))()
        path = str(data / "lark" / name / file)
        ours, theirs = (make.open(path, propagate_positions=True, **options) for make in (Lark, lark.Lark))
        for case in cases:
            text, start = case["text"], case["start"]
            assert outcome(ours, text, start=start) == outcome(theirs, text, start=start), (name, text)
