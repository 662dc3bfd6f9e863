"""Times the Python package against Lark and NLTK, and checks that their answers agree and the targets are met.

Each time is the best of a few repetitions, in which the two sides alternate.
"""

import argparse
import csv
import inspect
import json
import math
import statistics
import sys
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import allparse.lark
import allparse.nltk
import lark
import nltk
from lark.indenter import Indenter

# The speed-up that each benchmark must reach.
TARGETS = {"Lark(grammar)": 3, "lalr": 10, "earley": 50, "atis": 200, "treebank": 5000}


def report(name: str, ours: float, theirs: float) -> float:
    """Prints two times in seconds, and returns their ratio."""
    print(f"{name:<36}{ours * 1e3:>10.2f} ms{theirs * 1e3:>12.1f} ms{theirs / ours:>9.1f}x", flush=True)
    return theirs / ours


def time_both(name: str, ours: Callable[[], Any], theirs: Callable[[], Any], repetitions: int) -> tuple[float, Any, Any]:
    """Prints both times, and returns their ratio with both answers."""
    best, answers = [math.inf, math.inf], [None, None]
    for side in [0, 1, 0] * repetitions:
        answers[side] = None  # Free the previous trees before the clock starts.
        began = time.process_time()
        answers[side] = (ours, theirs)[side]()
        best[side] = min(best[side], time.process_time() - began)
    return report(name, best[0], best[1]), answers[0], answers[1]


def require_equal(name: str, ours: Any, theirs: Any) -> None:
    if ours != theirs:
        sys.exit(f"{name}: the answers differ")


def parse_all(parser: Any, cases: list[dict[str, Any]]) -> list[Any]:
    return [parser.parse(case["text"], start=case["start"]) for case in cases]


def accepts(parser: Any, case: dict[str, Any]) -> bool:
    try:
        parse_all(parser, [case])
    except (lark.LarkError, KeyError):  # The second is for a declared terminal under a dynamic lexer.
        return False
    return True


def lark_rows(data: Path) -> dict[str, float]:
    """Each grammar under its own options, and under Earley too, on the inputs that Lark accepts there."""
    with open(data / "lark/index.tsv", newline="", encoding="utf-8") as index:
        rows = list(csv.reader(index, delimiter="\t", quoting=csv.QUOTE_NONE))[1:]
    ratios: dict[str, list[float]] = {"Lark(grammar)": [], "lalr": [], "earley": []}
    for name, file, arguments, indenter, *_ in rows:
        lines = (data / "lark" / name / "cases.jsonl").read_text("utf-8").splitlines()
        cases = [case for case in map(json.loads, lines) if "tree" in case]
        options = {"parser": "earley", **json.loads(arguments), "start": sorted({case["start"] for case in cases})}
        if indenter:
            options["postlex"] = type("Given", (Indenter,), json.loads(indenter))()
        opens = [partial(make.open, str(data / "lark" / name / file)) for make in (allparse.lark.Lark, lark.Lark)]
        ratio, _, _ = time_both(f"{name}: Lark(grammar)", partial(opens[0], **options), partial(opens[1], **options), 2)
        ratios["Lark(grammar)"].append(ratio)
        for parser in dict.fromkeys([options["parser"], "earley"]):
            ours, theirs = (open_it(**{**options, "parser": parser}) for open_it in opens)
            accepted = [case for case in cases if accepts(theirs, case)]
            if not accepted:
                continue
            title, repetitions = f"{name}: {parser}, {len(accepted)} inputs", 10 if parser == "lalr" else 1
            ratio, *trees = time_both(title, partial(parse_all, ours, accepted), partial(parse_all, theirs, accepted), repetitions)
            require_equal(title, *trees)
            ratios[parser].append(ratio)
    return {name: statistics.geometric_mean(some) for name, some in ratios.items()}


def without_time_limit(parser: Any, grammar: Any) -> Any:
    return parser(grammar, **({"max_time": None} if "max_time" in inspect.signature(parser).parameters else {}))


def first_trees(parser: Any, sentences: list[list[str]]) -> list[Any]:
    return [parser.parse_one(words) for words in sentences]


def atis_row(data: Path) -> dict[str, float]:
    """The first trees may differ, since the orders do. NLTK gets its quickest strategy."""
    grammar = nltk.CFG.fromstring((data / "large_grammars/atis.cfg").read_text("latin-1"))
    lines = (data / "large_grammars/atis_sentences.txt").read_text("latin-1").splitlines()
    rows = [line.split(" : ") for line in lines if line[:1].isdigit()]
    sentences = [sentence.split() for count, sentence in rows if int(count) > 0]
    parsers = allparse.nltk.ChartParser(grammar), without_time_limit(nltk.LeftCornerChartParser, grammar)
    ours, theirs = (partial(first_trees, parser, sentences) for parser in parsers)
    ratio, *trees = time_both(f"ATIS: {len(sentences)} first trees", ours, theirs, 1)
    require_equal("ATIS", *([tree.leaves() for tree in some] for some in trees))
    return {"atis": ratio}


def treebank_row(data: Path, nltk_seconds: float | None) -> dict[str, float]:
    """NLTK runs unless its time is given. The weights are checked against the listed ones."""
    grammar = nltk.PCFG.fromstring((data / "treebank/treebank.pcfg").read_text("utf-8"))
    rows = [line.split("\t") for line in (data / "treebank/expected.tsv").read_text("utf-8").splitlines()[1:]]
    sentences = [row[2].split() for row in rows]
    parsers = allparse.nltk.ViterbiParser(grammar), without_time_limit(nltk.ViterbiParser, grammar)
    ours, theirs = (partial(first_trees, parser, sentences) for parser in parsers)
    for tree, (ln_best, _, sentence) in zip(ours(), rows, strict=True):
        is_right = math.isclose(math.log(tree.prob()), float(ln_best), abs_tol=1e-6)
        require_equal("treebank", (is_right, tree.leaves()), (True, sentence.split()))
    seconds = min(timeit.repeat(ours, timer=time.process_time, number=1))
    nltk_seconds = nltk_seconds or timeit.timeit(theirs, timer=time.process_time, number=1)
    return {"treebank": report(f"treebank: {len(sentences)} best trees", seconds, nltk_seconds)}


def main() -> int:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path, help="a folder that holds lark, large_grammars and treebank")
    arguments.add_argument("--nltk-treebank-seconds", type=float, help="NLTK's time, if this run has it already")
    given = arguments.parse_args()
    print(f"{'':<36}{'allparse':>13}{'the peer':>15}")
    ratios = lark_rows(given.data) | atis_row(given.data) | treebank_row(given.data, given.nltk_treebank_seconds)
    missed = [name for name, must in TARGETS.items() if ratios[name] < must]
    for name, must in TARGETS.items():
        print(f"{name}: {ratios[name]:.1f}x (must {must}){'  MISSED' if name in missed else ''}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
