"""Prints a line of JSON for each file of the standard library: its path, its text, and the tokens of `tokenize`."""

import ast
import io
import json
import sys
import sysconfig
import tokenize
import warnings
from pathlib import Path

# A parser never sees these.
LEFT_OUT = {tokenize.COMMENT, tokenize.NL, tokenize.ENDMARKER}


def describe(path: Path) -> dict[str, object]:
    """Returns a file's record. Its text is None if Python rejects the file, or if `tokenize` fails on it."""
    data = path.read_bytes()
    try:
        ast.parse(data)
        encoding, _ = tokenize.detect_encoding(io.BytesIO(data).readline)
        text = data.decode(encoding)
    except (SyntaxError, ValueError):
        return {"path": str(path), "text": None, "tokens": []}
    found = [token for token in tokenize.generate_tokens(io.StringIO(text).readline) if token.type not in LEFT_OUT]
    if any(token.type == tokenize.ERRORTOKEN for token in found):
        return {"path": str(path), "text": None, "tokens": []}
    tokens = [(tokenize.tok_name[token.type], token.string) for token in found]
    return {"path": str(path), "text": text, "tokens": tokens}


def main() -> None:
    if sys.version_info >= (3, 12):
        sys.exit("from Python 3.12 on, `tokenize` takes f-strings apart; name an older one with --python")
    warnings.simplefilter("ignore")
    for path in sorted(Path(sysconfig.get_path("stdlib")).rglob("*.py")):
        if "site-packages" not in path.parts:
            print(json.dumps(describe(path)))


if __name__ == "__main__":
    main()
