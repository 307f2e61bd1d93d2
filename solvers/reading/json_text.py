"""JSON as people's tools write it, read within bounds."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from paretoplan.solvers.model.faults import Fault, InvalidInput, quoted
from paretoplan.solvers.reading.decoding import unicode_encoding

MAX_NESTING = 32
# An empty list takes 3 bytes of JSON and 64 of memory.
MAX_CONTAINERS = 2_000_000

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")


def read_json(content: bytes, encoding: str | None = None, max_nesting: int = MAX_NESTING) -> Any:
    """Takes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark; any other encoding must be named."""
    text = _decoded(content, encoding).removeprefix("\ufeff").rstrip("\x1a\x00")
    if not text.strip():
        raise _refusal("empty_document", "There is no JSON here: the content is empty.")
    try:
        _check_structure(text.encode(), max_nesting)
        document = json.loads(text, object_pairs_hook=_without_repeats)
        if _SURROGATE_ESCAPE.search(text):
            json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        near = quoted(text[max(error.pos - 20, 0) : error.pos + 20])
        message = f"This is not JSON. {error.msg} at line {error.lineno}, column {error.colno}, near {near}."
        raise _refusal("invalid_json", message) from None
    except UnicodeEncodeError:
        raise _refusal("invalid_json", "A \\u escape is half of a surrogate pair, which is no character.") from None
    except InvalidInput:
        raise
    except ValueError:
        raise _refusal("overflow", "A number has thousands of digits.") from None
    return document


def _decoded(content: bytes, declared: str | None) -> str:
    announced = unicode_encoding(content)
    encoding = declared if declared and announced == "utf-8" else announced
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        message = f"Line {line} has a byte that is not {encoding.upper()}. Save or send the JSON as UTF-8."
        raise _refusal("invalid_encoding", message) from None
    except (LookupError, ValueError):
        raise _refusal("invalid_encoding", f"The charset {quoted(encoding)} is unknown. Send UTF-8.") from None


def _check_structure(content: bytes, max_nesting: int) -> None:
    """Counts brackets outside strings before the parser spends stack and memory on them."""
    marks = content.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    codes = np.frombuffer(marks, np.uint8)
    quotes = codes == ord('"')
    brackets = codes[~(np.logical_xor.accumulate(quotes) | quotes)]
    opening = (brackets == ord("[")) | (brackets == ord("{"))
    if max(int(opening.sum()), len(opening) // 2) > MAX_CONTAINERS:
        raise _refusal("too_large", f"The document holds more than {MAX_CONTAINERS:,} lists and objects.")
    if np.cumsum(opening.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0) > max_nesting:
        raise _refusal("too_deep", f"Lists and objects are nested more than {max_nesting} deep.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise _refusal("duplicate_field", f"An object has the field {quoted(name)} twice. Keep one.")
    return fields


def _refusal(code: str, message: str) -> InvalidInput:
    return InvalidInput([Fault("", code, message)])
