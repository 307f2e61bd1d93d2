"""The one place where bytes become text."""

import codecs
import re

from paretoplan.solvers.faults import Fault, InvalidInput, quoted

_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unicode_encoding(content: bytes) -> str:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, announce; else UTF-8."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:64]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) // 4 else "utf-8"


def decode_text(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Text with "\\n" line ends and no DOS end-of-file mark, and a warning if its code page had to be guessed."""
    warnings = []
    try:
        text = content.decode(encoding or unicode_encoding(content))
        text.encode()
    except (LookupError, ValueError) as error:
        if encoding or unicode_encoding(content) != "utf-8":
            message = f"The file cannot be read as {quoted(encoding or unicode_encoding(content))}: {error}."
            raise InvalidInput([Fault("/encoding" if encoding else "", "invalid_encoding", message)]) from None
        text = content.decode(code_page := _likeliest_code_page(content), errors="replace")
        sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        warnings.append(
            f"The file is not UTF-8 and was read as {code_page}, which gives {quoted(sample[0] if sample else '')}. "
            "If that is wrong, save it as UTF-8 or set the option 'encoding'."
        )
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00"), warnings


def _likeliest_code_page(content: bytes) -> str:
    """A few accents tell a detector little, so Western European stands unless it reads clearly worse."""
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\w]{0,20}[\x80-\xff][\w\x80-\xff]{0,40}", content[: 2**20])[:2000])
    matches = from_bytes(words, cp_isolation=_CODE_PAGES, threshold=0.5)
    best = matches.best()
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    return best.encoding if best and not (western and western[0].chaos <= best.chaos + 0.05) else "cp1252"
