"""Telling the encoding of a file from its bytes."""

import codecs
import re
import unicodedata

from multigram.errors import DataError
from multigram.io.headings import COLUMNS
from multigram.io.readings import agreement

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    "\ufeff".encode("gb18030"): "gb18030",
}

# Any bytes decode in several code pages, but only the right one turns up the commonest words of its language.
_SHARED = "的一是不了在人有我他中大上和到以要就出也你生年得地可下子之都用好自，。、"
_HAN = f"[{_SHARED}这个们来为国说时会对发這個們來為國說時會對發]"
_COMMON = {
    "gb18030": _HAN,
    "big5hkscs": _HAN,
    "cp874": "ที่|การ|และ|ของ|ได้|ไม่|ให้|เป็น|ความ|ว่า|จะ|มี|ใน|ไป|กับ|นี้|แล้ว|อยู่",
    "cp1258": r"(?i)\b(?:của|và|là|có|không|được|người|những|một|các|với|đã|này|đi|tôi|để|học|việt)\b",
}
_ENOUGH_WORDS = 4
_ENOUGH_SHARE = 0.06
_ENOUGH_AGREEING = 0.8
_LONGEST_ENTRY = 120  # characters; in a longer line any syllable may turn up
_HEADER_LINES = 4
LEGACY_FLAGS = "gb18030, big5hkscs, tis-620, cp1258, utf-16-le or utf-16-be"


def checked(encoding: str) -> str:
    """The codec's own name."""
    try:
        "".encode(encoding)
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise DataError(f"there is no encoding {encoding!r}; try --encoding utf-8, {LEGACY_FLAGS}") from None


def marked(head: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of unmarked UTF-16 give away."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if 10 * head.count(0) < len(head) and _decoded(head, "utf-8"):  # At most a stray NUL.
        return None
    pairs = [head[at : at + 2] for at in range(0, min(len(head), 8192), 2)]
    little, big = pairs.count(b"\n\0") + pairs.count(b"\r\0"), pairs.count(b"\0\n") + pairs.count(b"\0\r")
    encoding = "utf-16-le" if little else "utf-16-be"
    return encoding if bool(little) != bool(big) and _decoded(head, encoding) else None


def is_utf8(sample: bytes, clearly: bool) -> bool:
    """Whether the sample is UTF-8: so clearly that it overrules `--encoding`, or well enough to be the default."""
    if clearly:
        return sum(character > "\u07ff" for character in _decoded(sample, "utf-8")) >= 4
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    return text.count("\ufffd") * 10 <= sum(character > "\x7f" for character in text)


def evident_code_page(sample: bytes) -> str | None:
    """The one legacy encoding in which the sample reads as its language, if the evidence leaves no doubt."""
    for sign in (_has_header, _has_its_pinyin):
        if len(showing := [encoding for encoding in _COMMON if sign(_decoded(sample, encoding))]) == 1:
            return showing[0]
    scores = []
    for encoding, common in _COMMON.items():
        text = unicodedata.normalize("NFC", _decoded(sample, encoding))
        words = len(re.findall(common, text))
        scores.append((words / (1 + sum(character > "\x7f" for character in text)), words, encoding))
    (share, words, encoding), (second, _, _) = sorted(scores, reverse=True)[:2]
    return encoding if words >= _ENOUGH_WORDS and share >= max(_ENOUGH_SHARE, 4 * second) else None


def _has_header(text: str) -> bool:
    """Whether one of the first lines names a dictionary's column. One character alone might be there by chance."""
    cells = re.split(r'[\s,;，；"]+', " ".join(text.splitlines()[:_HEADER_LINES]))
    return any(cell in COLUMNS and len(cell) > 1 and not cell.isascii() for cell in cells)


def _has_its_pinyin(text: str) -> bool:
    """Whether it is a dictionary whose characters are those that its readings spell."""
    lines = [line for line in text.splitlines() if not line.startswith("#") and len(line) < _LONGEST_ENTRY]
    if not (text := "\n".join(line for line in lines if re.search("[a-z]{2}", line))):
        return False
    agreeing, characters = agreement(text)
    return agreeing >= max(_ENOUGH_WORDS, _ENOUGH_AGREEING * characters)


def _decoded(sample: bytes, encoding: str) -> str:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(sample)
    except UnicodeError:
        return ""
