"""The one place where bytes become text."""

import codecs
import re
from collections.abc import Callable

from paretoplan.solvers.model.faults import Fault, InvalidInput, quoted

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gb18030", "cp949")
# A Latin word has no four accented letters in a row, and a Cyrillic one no capital in its middle.
_SIGNS = r"[\u00a0\u00b0\u00d7\u2013\u2014\u2018-\u201e\u20ac]"
_LATIN = r"(?!.*[^\x00-\x7f]{4})(?:[^\W\d\u00b2\u00b3\u00b9\u00bc-\u00be]|" + _SIGNS + ")+"
_WORDS_IN = {
    "cp1252": _LATIN + r"|.*m[\u00b2\u00b3]",
    "cp1250": _LATIN,
    "cp1251": r"[\u0400-\u042f]?[\u0430-\u045f]+|[\u0400-\u042f]{1,20}",
}
# Most Central European words read as letters in cp1252 too, but as letters that no one language has.
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúñü", "áâãàçéêíóôõú", "àèéìíòóù", "æøåäöé", "áðéíóúýþæö"),
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
}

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


def decode_text(content: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """Text with "\\n" line ends and no DOS end-of-file mark, and whether Western European had to be assumed."""
    assumed = False
    try:
        text = content.decode(encoding or unicode_encoding(content))
        text.encode()
    except (LookupError, ValueError) as error:
        if encoding or unicode_encoding(content) != "utf-8":
            raise _refusal(
                f"The file cannot be read as {quoted(encoding or unicode_encoding(content))}: {error}."
            ) from None
        text, assumed = content.decode("cp1252", errors="replace"), True
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00"), assumed


def code_page_of(content: bytes, count_headings: Callable[[str], int]) -> tuple[str, str]:
    """The Windows code page of a file that is not Unicode, and a warning that shows a word in it.

    A few names are too little for a detector to be sure of, so its guess stands only where they read as words.
    Headings that are known words in just one code page settle it.
    """
    from charset_normalizer import from_bytes

    words = re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}", content[: 2**20])[:2000] or [content[-20:]]
    sample = b" ".join(words)
    counts = {page: count_headings(content[:20_000].decode(page, "replace")) for page in _CODE_PAGES}
    best = [page for page, count in counts.items() if count == max(counts.values())]
    if len(best) == 1 and best[0] not in _ALPHABETS and _decodes(content, best[0]):
        return best[0], _read_as(best[0], content.decode(best[0]))
    is_double_byte = any(_decodes(content, page) for page in ("cp932", "gb18030", "cp949"))
    in_utf_8 = [word for word in words if _decodes(word, "utf-8")]
    # Two bytes of Korean or Chinese often pass for one accented letter of UTF-8, but not amid Latin letters.
    amid_latin = re.search(rb"[A-Za-z](?:[\xc2-\xc5][\x80-\xbf]|\xe2\x80)|[\xc2-\xc5][\x80-\xbf][a-z]", sample)
    if amid_latin or (in_utf_8 and not is_double_byte and re.search(rb"[\xc2-\xc5\xe2]", b"".join(in_utf_8))):
        raise _refusal("The file mixes UTF-8 with another encoding. Save it again as UTF-8.")
    likely = [match.encoding for match in from_bytes(sample, cp_isolation=list(_WORDS_IN), threshold=0.5)]
    fitting = [page for page, alphabets in _ALPHABETS.items() if _is_in_one(sample.decode(page, "replace"), alphabets)]
    for page in sorted(dict.fromkeys([*fitting, "cp1252", *likely]), key=lambda page: -counts.get(page, 0)):
        texts = [word.decode(page, errors="replace") for word in words]
        if all(re.fullmatch(_WORDS_IN[page], text) for text in texts):
            return page, _read_as(page, texts[0])
    readings = ", ".join(f"{page} gives {quoted(words[0].decode(page, errors='replace'))}" for page in _CODE_PAGES)
    raise _refusal(f"The file is not UTF-8, and its code page is unclear: {readings}. Set the option 'encoding'.")


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _read_as(page: str, text: str) -> str:
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,40}", text)
    advice = "If that is wrong, save it as UTF-8 or set the option 'encoding'."
    return f"The file is not UTF-8 and was read as {page}, which gives {quoted(word[0] if word else text)}. {advice}"


def _is_in_one(text: str, alphabets: tuple[str, ...]) -> bool:
    letters = {letter for letter in text.lower() if not letter.isascii() and not re.match(_SIGNS, letter)}
    return any(letters <= set(alphabet) for alphabet in alphabets)


def _refusal(message: str) -> InvalidInput:
    return InvalidInput([Fault("/encoding", "invalid_encoding", message)])
