"""Finds the files that a grammar imports, in the locations where Lark looks for them."""

import errno
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lark.exceptions import GrammarError
from lark.load_grammar import PackageResource, stdlib_loader


def _read_grammar(path: str) -> str:
    """Reads a regular `.lark` file. A pipe could block for ever, and an error would quote any other file's contents."""
    target = Path(os.path.realpath(path))
    if target.exists() and not (target.is_file() and target.suffix.lower() == ".lark"):
        raise GrammarError(f"cannot import {path}: it is not a grammar's file, or is a link to one that is not")
    return target.read_text(encoding="utf8")


class Imports:
    """Gives each file a number, and keeps its text, so that a pickled parser needs no file."""

    def __init__(self, source_path: Any, import_paths: Sequence[Any]) -> None:
        # Pickled parsers store these attributes by name. `_places` holds the import paths.
        self._places = list(import_paths)
        self._paths = [source_path]
        self._found: dict[tuple[int, str], tuple[int, str, str]] = {}

    def load(self, importer: int, wanted: str) -> tuple[int, str, str]:
        """The number, the name and the text of a file. A relative import starts with `./`."""
        if (importer, wanted) not in self._found:
            folder = self._folder_of(self._paths[importer]) if wanted.startswith("./") else None
            path, text = self._search(folder, os.path.join(*wanted.removeprefix("./").split("/")))
            if path not in self._paths:
                self._paths.append(path)
            self._found[importer, wanted] = (self._paths.index(path), str(path), text)
        return self._found[importer, wanted]

    @staticmethod
    def _folder_of(path: Any) -> Any:
        if isinstance(path, PackageResource):
            return PackageResource(path.pkg_name, os.path.dirname(path.path))
        if path == "<string>":
            script = getattr(sys.modules["__main__"], "__file__", None)
            return os.path.dirname(os.path.abspath(script)) if script else os.getcwd()
        return os.path.dirname(path)

    def _search(self, folder: Any, name: str) -> tuple[Any, str]:
        importer_folder = [folder] if isinstance(folder, str) else []
        # The grammar reader has built-in terminals for `common`, which match faster.
        library = [] if name == "common.lark" else [stdlib_loader]
        for location in [*self._places, *importer_folder, *library]:
            try:
                if callable(location):
                    path, text = location(folder, name)
                    return path, text
                path = os.path.join(location, name)
                return path, _read_grammar(path)
            except OSError:
                continue
        raise FileNotFoundError(errno.ENOENT, "No such grammar to import", name)
