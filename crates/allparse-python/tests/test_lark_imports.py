"""What an import of the stand-in for Lark may open."""

import os

import pytest
from allparse.lark import Lark
from lark.exceptions import GrammarError

PRIVATE = "a private line (("


@pytest.mark.parametrize("line", ["%import .x.A", "%import x.A"])
@pytest.mark.parametrize("kind", ["folder", "pipe", "link"])
def test_only_a_grammar_file_is_imported(tmp_path, line, kind):
    if kind != "folder" and os.name != "posix":
        pytest.skip("it needs pipes and links")
    (tmp_path / "notes.txt").write_text(PRIVATE)
    wanted = tmp_path / "x.lark"
    {"folder": wanted.mkdir, "pipe": lambda: os.mkfifo(wanted), "link": lambda: wanted.symlink_to("notes.txt")}[kind]()
    with pytest.raises(GrammarError, match="not a grammar's file") as raised:
        Lark(f"start: A\n{line}", source_path=str(tmp_path / "g.lark"), import_paths=[str(tmp_path)])
    assert PRIVATE not in str(raised.value)


def test_a_loader_that_raises_forbids_imports(tmp_path):
    def refuse(folder, name):
        raise ImportError(name)

    (tmp_path / "x.lark").write_text('A: "a"')
    grammar, path = "start: A\n%import .x.A", str(tmp_path / "g.lark")
    assert Lark(grammar, source_path=path).parse("a").children == ["a"]
    with pytest.raises(ImportError, match="x.lark"):
        Lark(grammar, source_path=path, import_paths=[refuse])
    assert Lark("start: INT\n%import common.INT", import_paths=[refuse]).parse("12").children == ["12"]
