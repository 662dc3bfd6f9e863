"""Generates grammars and texts, and prints real Lark's results: a line of JSON for each grammar and parser.

Usage: lark_trials.py FIRST_SEED COUNT
"""

import json
import random
import signal
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import lark

PARSERS = [
    ("lalr", "basic"),
    ("lalr", "contextual"),
    ("earley", "basic"),
    ("earley", "dynamic"),
    ("earley", "dynamic_complete"),
]

# Each pattern with some texts that it matches. They overlap in many ways.
PATTERNS = [
    ('"a"', ["a"]),
    ('"b"', ["b"]),
    ('"ab"', ["ab"]),
    ('"if"', ["if"]),
    ('"if"i', ["if", "IF"]),
    ('"+"', ["+"]),
    ('"++"', ["++"]),
    ('"("', ["("]),
    ('","', [","]),
    ('"\\\\"', ["\\"]),
    ('"é"', ["é"]),
    ("/[a-z]+/", ["a", "ab", "if", "x"]),
    ("/[a-z]+/i", ["A", "If", "b"]),
    ("/a|ab/", ["a", "ab"]),
    ("/\\d+/", ["1", "23"]),
    ("/\\d{1,2}\\.?/", ["1", "23."]),
    ("/\\w+/", ["a1", "é", "if"]),
    ("/[ab]+?b/", ["ab", "aab"]),
    ("/a(?!b)/", ["a"]),
    ("/(?<=a)b/", ["b"]),
    ("/\\bif\\b/", ["if"]),
    ("/x$/", ["x"]),
    ("/[^\\s,(]{2}/", ["a1", "++"]),
    ("/ x {,2} y /x", ["y", "xy"]),
    ('"a".."c"', ["a", "c"]),
]

COMMON = [
    ("INT", ["1", "23"]),
    ("NUMBER", ["1", "2.5", "1e3", ".5", "3."]),
    ("SIGNED_NUMBER", ["+1", "2.5e+1"]),
    ("FLOAT", ["2.5", "1e3"]),
    ("CNAME", ["a", "if", "_1"]),
    ("WORD", ["ab", "If"]),
    ("LETTER", ["a"]),
    ("ESCAPED_STRING", ['""', '"a\\"b"', '"\\\\"']),
]

IGNORED = ["", '%ignore " "', '%ignore " "', "%ignore / +/", "%import common.WS\n%ignore WS"]


class TooLong(Exception):
    """A text of the grammar is too deep, or Lark takes too long with it."""


@dataclass
class Part:
    """An expression in Lark's syntax, and a function that generates words for it within some depth."""

    written: str
    make: Callable[[int], list[str]]


class GeneratedGrammar:
    """One random grammar."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.lines: list[str] = [self.random.choice(IGNORED)]
        self.bodies: dict[str, Part] = {}
        self.names = ["start", *self.random.sample(["one", "two", "_three", "four"], self.random.randint(0, 4))]
        self.tokens = [self.word(written, texts) for written, texts in self.random.sample(PATTERNS, 3)]
        for name in self.random.sample(["A", "B", "_C", "IF"], self.random.randint(0, 3)):
            self.add_terminal(name)
        for name, texts in self.random.sample(COMMON, self.random.randint(0, 2)):
            self.lines.append(f"%import common.{name}")
            self.tokens.append(self.word(name, texts))
        self.template = self.random.choice(["list", "_list"])
        self.lines.append(f'{self.template}{{item}}: item ("," item)*')
        for name in self.names:
            self.add_rule(name)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def word(self, written: str, texts: list[str]) -> Part:
        return Part(written, lambda _: [self.random.choice(texts)])

    def priority(self) -> str:
        return f".{self.random.randint(-1, 2)}" if self.chance(0.2) else ""

    def add_terminal(self, name: str) -> None:
        (first, texts), (second, more) = self.random.sample(PATTERNS, 2)
        written, texts = self.random.choice(
            [
                (first, texts),
                (first, texts),
                (f"{first} | {second}", texts + more),
                (f"{first} [{second}]", [texts[0], texts[-1] + more[0]]),
                (f"{first}+", [texts[0], texts[-1] * 2]),
            ]
        )
        self.lines.append(f"{name}{self.priority()}: {written}")
        self.tokens.append(self.word(name, texts))

    def add_rule(self, name: str) -> None:
        is_inlined = name.startswith("_")
        marks = self.random.choice(["", "", "!"] if is_inlined else ["", "", "?", "?", "!", "!?"])
        parts = [self.sequence(0) for _ in range(self.random.randint(1, 3))]
        written = [
            part.written + (f" -> alias{index}" if not is_inlined and self.chance(0.15) else "")
            for index, part in enumerate(parts)
        ]
        extension = written.pop() if len(written) > 1 and self.chance(0.1) else None
        self.lines.append(f"{marks}{name}{self.priority()}: " + "\n  | ".join(written))
        if extension is not None:
            self.lines.append(f"%extend {name}: {extension}")
        self.bodies[name] = Part(name, lambda depth: self.random.choice(parts).make(depth))

    def sequence(self, nesting: int) -> Part:
        parts = [self.item(nesting) for _ in range(self.random.choice([0, 1, 1, 1, 2, 2, 2, 2, 3, 3] if nesting == 0 else [1, 1, 2]))]
        return Part(
            " ".join(part.written for part in parts),
            lambda depth: [word for part in parts for word in part.make(depth)],
        )

    def repeated(self, written: str, part: Part, min_count: int, max_count: int) -> Part:
        return Part(
            written,
            lambda depth: [word for _ in range(self.random.randint(min_count, max_count)) for word in part.make(depth)],
        )

    def item(self, nesting: int) -> Part:
        part = self.atom(nesting)
        if self.chance(0.005):
            return self.repeated(part.written + "~1..52", part, 1, 7)
        operators = [("?", 0, 1), ("*", 0, 2), ("+", 1, 3), ("~2", 2, 2), ("~0..2", 0, 2)]
        operator, min_count, max_count = self.random.choice(operators) if self.chance(0.25) else ("", 1, 1)
        return self.repeated(part.written + operator, part, min_count, max_count)

    def atom(self, nesting: int) -> Part:
        if nesting < 2 and self.chance(0.2):
            parts = [self.sequence(nesting + 1) for _ in range(self.random.randint(1, 2))]
            group = Part(" | ".join(part.written for part in parts), lambda d: self.random.choice(parts).make(d))
            is_optional = self.chance(0.6)
            written = f"[{group.written}]" if is_optional else f"({group.written})"
            return self.repeated(written, group, 0 if is_optional else 1, 1)
        value = self.value()
        if self.chance(0.05):
            written = f"{self.template}{{{value.written}}}"
            return Part(written, lambda depth: [*value.make(depth), ",", *value.make(depth)])
        return value

    def value(self) -> Part:
        if self.chance(0.65):
            return self.random.choice(self.tokens)
        name = self.random.choice(self.names)
        return Part(name, lambda depth: self.words(name, depth))

    def words(self, name: str, depth: int) -> list[str]:
        if depth == 0:
            raise TooLong
        return self.bodies[name].make(depth - 1)

    def texts(self) -> list[str]:
        """Generates sentences, some of which have one word replaced or deleted."""
        texts = set()
        for _ in range(25):
            try:
                words = self.words("start", 5)
            except TooLong:
                continue
            if words and self.chance(0.2):
                words[self.random.randrange(len(words))] = self.random.choice(["", "a", "1", "?"])
            gap = " " if self.lines[0] and self.chance(0.8) else ""
            texts.add(gap.join(words))
        return sorted(text for text in texts if len(text) <= 24)


def plain(tree: Any) -> Any:
    if isinstance(tree, lark.Tree):
        return {"t": str(tree.data), "c": [plain(child) for child in tree.children]}
    return None if tree is None else [tree.type, str(tree)]


def give_up(*_: object) -> None:
    raise TooLong


def cases(parser: lark.Lark, texts: list[str]) -> Iterator[dict[str, Any]]:
    """Yields Lark's result for each text. A table with conflicts may reduce without end, so each has a time limit."""
    signal.signal(signal.SIGALRM, give_up)
    for text in texts:
        case: dict[str, Any] = {"text": text, "start": "start"}
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            case["tree"] = plain(parser.parse(text))
        except lark.UnexpectedInput as error:
            case["error"] = {"line": error.line, "column": error.column}
        except (TooLong, RuntimeError):
            return
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
        # The root of our tree is never a placeholder.
        if case.get("tree") or "error" in case:
            yield case


def trials(seed: int) -> Iterator[dict[str, Any]]:
    generated = GeneratedGrammar(seed)
    grammar, texts = "\n".join(generated.lines), generated.texts()
    shared = {
        "keep_all_tokens": generated.chance(0.15),
        "maybe_placeholders": generated.chance(0.8),
        "g_regex_flags": 2 if generated.chance(0.1) else 0,
    }
    for parser, lexer in PARSERS:
        options: dict[str, Any] = {"parser": parser, "lexer": lexer, **shared}
        trial = {"seed": seed, "grammar": grammar, "options": options}
        try:
            real = lark.Lark(grammar, **options)
        except lark.exceptions.LarkError:
            yield {**trial, "cases": None}
        else:
            yield {**trial, "cases": list(cases(real, texts))}


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for number in range(first, first + count):
        for trial in trials(number):
            print(json.dumps(trial))
