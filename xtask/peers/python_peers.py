"""Times NLTK or Lark on a job that `cargo xtask bench` wrote: python_peers.py FOLDER nltk-counts|nltk-best|lark-lalr|lark-earley."""

import inspect
import math
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


def timed(label: str, job: Callable[[], Result]) -> Result:
    began = time.perf_counter()
    result = job()
    print(label, time.perf_counter() - began)
    return result


def sentences(folder: Path) -> list[list[str]]:
    return [line.split() for line in (folder / "sentences.txt").read_text("utf-8").splitlines()]


def without_time_limit(parser: type) -> dict[str, None]:
    """Newer releases of NLTK stop a parse after five seconds."""
    return {"max_time": None} if "max_time" in inspect.signature(parser).parameters else {}


def nltk_counts(folder: Path) -> list[str]:
    import nltk

    grammar = nltk.CFG.fromstring((folder / "grammar.cfg").read_text("utf-8"))
    parser = nltk.parse.LeftCornerChartParser(grammar, **without_time_limit(nltk.parse.LeftCornerChartParser))

    def count(words: list[str]) -> int:
        try:
            chart = parser.chart_parse(words)
        except ValueError:  # A word that the grammar lacks.
            return 0
        known: dict[Any, int] = {}

        def count_trees(edge: Any) -> int:  # Counting on the chart is much quicker than listing the trees.
            if edge not in known:
                known[edge] = sum(math.prod(map(count_trees, children)) for children in chart.child_pointer_lists(edge))
            return known[edge]

        return sum(map(count_trees, chart.select(start=0, end=len(words), lhs=grammar.start(), is_complete=True)))

    return [str(count(words)) for words in sentences(folder)]


def nltk_best(folder: Path) -> list[str]:
    import nltk

    grammar = timed("prepare", lambda: nltk.PCFG.fromstring((folder / "grammar.cfg").read_text("utf-8")))
    parser = nltk.ViterbiParser(grammar, **without_time_limit(nltk.ViterbiParser))
    return timed("run", lambda: [str(math.log(next(parser.parse(words)).prob())) for words in sentences(folder)])


def lark_parse(folder: Path, options: dict[str, str]) -> list[str]:
    import lark

    header, *rules = [line.split() for line in (folder / "grammar.txt").read_text().splitlines()]
    defined = {rule[0] for rule in rules}
    bodies: dict[str, list[str]] = {}
    for lhs, *rhs in rules:
        bodies.setdefault(lhs, []).append(" ".join(("n" if part in defined else "T") + part for part in rhs))
    text = "".join(f"n{lhs}: {' | '.join(alternatives)}\n" for lhs, alternatives in bodies.items())
    text += "%declare " + " ".join(f"T{symbol}" for symbol in range(int(header[0])) if str(symbol) not in defined)

    class Tokens(lark.lexer.Lexer):
        def __init__(self, _: Any) -> None:
            pass

        def lex(self, line: str) -> Iterator[lark.Token]:  # type: ignore[override]  # Lark's older interface.
            return iter(inputs[int(line)])

    lines = (folder / "tokens.txt").read_text().splitlines()
    inputs = [[lark.Token("T" + token, "") for token in line.split()] for line in lines]
    parser = timed("prepare", lambda: lark.Lark(text, start="n" + header[1], lexer=Tokens, **options))

    def accepts(line: int) -> str:
        try:
            parser.parse(str(line))
        except lark.UnexpectedInput:
            return "no"
        return "yes"

    return timed("run", lambda: [accepts(line) for line in range(len(inputs))])


def main() -> None:
    folder = Path(sys.argv[1])
    peers: dict[str, Callable[[], list[str]]] = {
        "nltk-counts": lambda: nltk_counts(folder),
        "nltk-best": lambda: nltk_best(folder),
        "lark-lalr": lambda: lark_parse(folder, {"parser": "lalr"}),
        "lark-earley": lambda: lark_parse(folder, {"parser": "earley", "ambiguity": "forest"}),
    }
    for answer in peers[sys.argv[2]]():
        print("answer", answer)
    status = Path("/proc/self/status")
    print(status.read_text() if status.exists() else "")


if __name__ == "__main__":
    main()
