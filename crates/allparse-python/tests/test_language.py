import math
import multiprocessing
import pickle
import signal
import threading
import time
from xml.dom import minidom

import allparse
import pytest
from allparse import Language

SUMS = "E -> E '+' E | 'a'"
WEIGHTED = "S -> S S [0.4] | 'a' [0.5] | 'a' 'a' [0.1]"
CALLS = "%ebnf\n%token W /[^\\s(),]+/\nCall -> name:W '(' (Call ** ',') ')' => Apply | W"


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def test_counts_are_exact_at_any_size():
    language = Language("S -> S S | 'a'")
    assert language.count(["a"] * 200) == catalan(199)
    assert language.parse("a a a").count() == 2
    assert language.count("a b") == 0
    assert Language("S -> S | 'a'").parse("a").count() == math.inf
    assert Language("S -> A S |\nA -> B | C\nB -> 'a'\nC -> 'a'").count(["a"] * 20_000) == 2**20_000


def test_trees_come_lazily_and_by_index():
    forest = Language(SUMS).parse("+".join("a" * 60))
    trees = iter(forest)
    assert [next(trees), next(trees)] == [forest[0], forest[1]]
    assert forest[-1] == forest[catalan(59) - 1] != forest[0]
    with pytest.raises(IndexError):
        forest[catalan(59)]


def test_trees_index_and_iterate():
    tree = Language(CALLS).tree("😀(é, g())")
    assert (tree.name, tree.label, len(tree)) == ("Call", "Apply", 6)
    assert tree["name"] == tree[0] == "😀"
    assert [str(child) for child in tree[1:3]] == ["(", "(Call é)"]
    assert (tree[4, "name"], tree[-1]) == ("g", ")")
    assert [(leaf.name, leaf.start, leaf.end) for leaf in tree.leaves()[:3]] == [("W", 0, 1), ("(", 1, 2), ("W", 2, 3)]
    assert [node.text for node in tree.subtrees("Call")] == ["😀(é, g())", "é", "g()"]
    with pytest.raises(KeyError):
        tree["other"]


def test_weights():
    forest = Language(WEIGHTED).parse(["a"] * 3)
    weights = [math.exp(tree.ln_weight) for tree in forest.k_best(10)]
    assert weights == pytest.approx([0.02] * 4)
    assert math.exp(forest.inside()) == pytest.approx(0.08)
    assert forest.best() == Language(WEIGHTED).best("a a a")
    assert forest.samples(20, seed=1) == forest.samples(20, seed=1)
    assert set(forest.samples(200)) == set(forest)


def test_tree_of_an_ambiguous_input_needs_a_pick():
    for sentence in ("a+a+a", list("a+a+a")):
        with pytest.raises(allparse.AmbiguousError):
            Language(SUMS).tree(sentence)
        assert str(Language(SUMS, pick="native").tree(sentence)) == "(E (E a) + (E (E a) + (E a)))"
    (node,) = Language(SUMS).parse("a + a + a").ambiguities()
    assert (node.name, node.start, node.end) == ("E", 0, 9)


def test_errors_have_kinds_and_positions():
    with pytest.raises(allparse.RejectedError, match="unexpected") as caught:
        Language(CALLS).parse("f(\n😀 x)")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column, error.token, error.found, error.expected) == (2, 3, 3, "x", ["(", ")", ","])
    with pytest.raises(allparse.GrammarError) as caught:
        Language("S -> 'a\n", notation="cfg")
    assert caught.value.line == 1
    with pytest.raises(allparse.LimitError):
        Language("S -> S S | 'a'", max_work=10_000).parse(["a"] * 300)
    with pytest.raises(OSError, match="nowhere"):
        Language.open("nowhere.cfg")
    with pytest.raises(TypeError, match="strat"):
        Language(SUMS, strat="E")
    with pytest.raises(TypeError, match="bytes"):
        Language(SUMS).parse(b"a")
    with pytest.raises(UnicodeEncodeError):
        Language(SUMS).parse("\ud800")


def test_every_notation_opens(root):
    assert Language.open(root / "fixtures/notations/address.abnf").recognize("http://example.org/a")
    assert Language("s = 1*DIGIT\n", notation="abnf", leaves="s").tree("42")[0] == "42"
    assert Language("grammar G; s: 'a'+ EOF;").recognize("aa")
    sums = Language.open(root / "fixtures/lark/sums.lark", lark={"parser": "lalr", "maybe_placeholders": False})
    for language in (sums, pickle.loads(pickle.dumps(sums))):
        assert str(language.tree("f(9-4-1)")) == "(start (call f (subtract 9 (subtract 4 1))))"


def test_batches_keep_their_order():
    sentences = ["+".join("a" * n) for n in range(30)]
    counts = [0] + [catalan(n) for n in range(29)]
    assert Language(SUMS).count_batch(sentences) == counts
    assert [forest.count() if forest else 0 for forest in Language(SUMS).parse_batch(sentences)] == counts


def test_expected_tokens_and_repair():
    language = Language(CALLS)
    assert language.expected("f(x") == allparse.Expected(["(", ")", ","], can_end=False)
    assert Language(SUMS).expected(["a"]) == allparse.Expected(["+"], can_end=True)
    with pytest.raises(allparse.RejectedError):
        language.expected(")")
    repairs = language.repair("f(x, y")
    assert (repairs.edits, repairs.is_minimal) == (1, True)
    assert allparse.Change(5, False, ")") in [repair.changes[0] for repair in repairs.repairs]
    recovered = language.recover("f(x, g(y)")
    assert len(recovered.errors) == 1
    assert [leaf for leaf in recovered.tree().leaves() if leaf.is_missing] == [")"]


def test_questions_about_the_grammar():
    check = Language("S -> 'a' S |\nT -> 'b'").check()
    assert [(finding.kind, finding.line) for finding in check.findings] == [("unreachable", 2)]
    assert check.classes["ll1"] and not check.classes["lr0"]
    found = Language(SUMS).ambiguity()
    assert (found.is_ambiguous, found.sentence, len(set(found.trees))) == (True, "a + a + a", 2)
    assert Language("S -> 'a' S |").ambiguity().is_ambiguous is False
    assert Language(SUMS).generate(2) == ["a", "a + a"]
    assert Language(SUMS).random_sentences(2, length=3) == ["a + a"] * 2
    normal = Language(SUMS).transform("cnf")
    assert normal.convert() != Language(SUMS).convert()
    assert normal.compare(Language(SUMS), max_length=7) is None
    assert Language("E -> 'a'").compare(normal) == "a + a"


def test_pictures_keep_text_as_text():
    forest = Language("S -> '<b>' | T\nT -> '<b>'").parse("<b>")
    for drawn in (forest, forest[0]):
        texts = minidom.parseString(drawn._repr_svg_()).getElementsByTagName("text")
        assert "<b>" in [text.firstChild.nodeValue for text in texts]


def test_deep_tree_is_walked_compared_and_freed():
    depth = 50_000
    tree = Language("S -> '(' S ')' | 'a'").tree("(" * depth + "a" + ")" * depth)
    assert len(tree.leaves()) == 2 * depth + 1
    assert tree == pickle.loads(pickle.dumps(tree))
    assert str(tree).count("(S") == depth + 1


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_language_works_in_other_processes(method):
    # Long sentences make this engine start threads, which a fork does not inherit.
    language, long = Language("S -> S S | 'a'", engine="cyk"), ["a"] * 1500
    assert language.recognize(long)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(language.recognize, [long, ["b"]]).get(60) == [True, False]
        assert pool.apply(language.parse, ["a a a"]).count() == 2


class Interrupted(Exception):
    pass


def interrupt(*_):
    raise Interrupted


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer")
@pytest.mark.parametrize("method", ["count", "count_batch"])
def test_signal_stops_a_long_parse_during_which_other_threads_run(method):
    language, words = Language("S -> S S | S S S | 'a'", max_work=10**15, engine="rtn"), ["a"] * 5000
    started, before = threading.Event(), signal.signal(signal.SIGALRM, interrupt)

    def from_another_thread():
        started.wait()
        time.sleep(0.2)
        signal.setitimer(signal.ITIMER_REAL, 0.01)

    threading.Thread(target=from_another_thread).start()
    try:
        with pytest.raises(Interrupted) as caught:
            started.set()
            getattr(language, method)(words if method == "count" else [words] * 4)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert caught.value.__context__ is None
    assert language.count("a a") == 1


def test_the_options_of_the_command_hold(tmp_path):
    ranked = "%left '+'\nE -> E '+' E | 'a'"
    assert [Language(ranked, no_precedence=flag).count("a + a + a") for flag in (False, True)] == [1, 2]
    assert not Language(ranked, split="chars").recognize("a + a")
    assert Language("grammar G; s : {yes}? 'a' EOF ;", true_predicates=True).recognize("a")
    with pytest.raises(allparse.LimitError):
        Language(ranked, max_input_length=2).parse("a + a")
    (tmp_path / "word.lark").write_text('WORD: "a"\n')
    (tmp_path / "main.lark").write_text("start: WORD\n%import .word.WORD\n")
    assert Language.open(tmp_path / "main.lark").recognize("a")
    with pytest.raises(allparse.GrammarError, match="imports are turned off"):
        Language.open(tmp_path / "main.lark", no_imports=True)
