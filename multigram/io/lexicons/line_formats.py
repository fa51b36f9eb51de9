"""The formats whose lines each fit one pattern."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from multigram.errors import DataError
from multigram.io.lexicons.dictionary_file import DictionaryFile, mostly
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.fields import NUMBER, entry_of_row
from multigram.io.lexicons.kaldi import SPECIAL
from multigram.io.readings import HAN, reading_of, tags_and_readings
from multigram.io.universal_tags import is_peking_tag

_NOT_JIEBAS = re.compile(rf"\t|{HAN.pattern}.*\s[\0-\x7f]|\s\d+\s")


def _has_its_reading(found: re.Match[str]) -> object:
    word, reading = found["word"], found["reading"]
    return HAN.search(word) and reading_of(word, reading.split(",")[0] if len(word) == 1 else reading)


def _has_hanlps_tags(found: re.Match[str]) -> object:
    """Several tags, or one of its finer nouns and terms, such as ntu and gp. Our own form covers other lines."""
    first, *others = re.findall(r"[A-Za-z]\w*", found["tags"]) or [""]
    is_own = is_peking_tag(first) if others else re.fullmatch("[ng][a-z]{1,3}", first) and not is_peking_tag(first)
    return is_own and HAN.search(found["word"]) and not reading_of(found["word"], first)


class LineFormat(NamedTuple):
    """The pattern's groups are the `word`, an `other` spelling, the `reading`, `tags` and any of three numbers.

    A `count` of 0 removes its word. A `weight` of 0 or less is none: input methods write 0 as a rule, or a log
    probability. A `boost` weighs a word that the user has chosen. A line that matches the group `skip` holds no entry.
    """

    example: str
    pattern: str
    most: Callable[[re.Match[str]], object] = _has_its_reading  # what holds of most lines in such a file
    some: Callable[[re.Match[str]], object] = bool  # and of at least one
    strict: bool = False  # Whether a line that does not fit is an error. Otherwise it is read as our own form.
    comments: bool = True

    def fits(self, file: DictionaryFile) -> bool:
        """Whether the file seems to have this format."""
        fitting = list(map(re.compile(self.pattern).fullmatch, file.sample))
        return mostly(lambda found: found and self.most(found), fitting) and any(map(self.some, filter(None, fitting)))

    def read(self, file: DictionaryFile) -> Iterator[Entry]:
        """The entries."""
        for line in map(str.strip, file.each(file.lines)):
            if self.comments and line.startswith("#"):
                continue
            if found := re.fullmatch(self.pattern, line):
                yield from _entries(found.groupdict(""), file)
            elif self.strict:
                raise DataError(f"this line is not like {self.example}; mend it, or give another --dict-format")
            else:
                file.note("this line is not like {}, and is read as by --dict-format plain", self.example)
                yield entry_of_row(line, file)


def _entries(groups: dict[str, str], file: DictionaryFile) -> Iterator[Entry]:
    tags = groups.get("tags", "").split()
    counts = [float(count) for count in (groups.get("count", ""), *tags) if count.isdecimal()]
    weight, boost = (max(float(groups.get(name) or 0), 0) or None for name in ("weight", "boost"))
    for word in [] if groups.get("skip") else dict.fromkeys(filter(None, [groups["word"], groups.get("other")])):
        if (
            "boost" in groups and "reading" not in groups
        ):  # Spaces between Chinese characters only part a recogniser's tokens.
            word = re.sub(rf"(?<={HAN.pattern})\s+(?={HAN.pattern})", "", word)
        entry = file.entry(word, sum(counts) if counts else weight, tags[::2], groups.get("reading", "").strip())
        yield entry._replace(boost=boost)


LINE_FORMATS = {  # in the order in which they are tried
    "rime-snapshot": LineFormat(  # `c` is negative once the user has deleted the word.
        "Rime's `zeng yue⇥曾乐⇥c=3 d=1.2 t=50`",
        r"(?P<reading>[^\t]+)\t(?P<word>[^\t]+)(?:\tc=(?P<skip>-)?(?P<boost>\d+).*)?",
        most=bool,
        some=lambda found: found["boost"],
        strict=True,
    ),
    "cc-cedict": LineFormat(
        "CC-CEDICT's `曾樂 曾乐 [Zeng1 Yue4] /a name/`",
        r"(?P<word>\S+)\s+(?P<other>\S+)\s+\[{1,2}(?P<reading>[^\]]*)\]{1,2}\s*/.*",
        most=bool,
        strict=True,
    ),
    "kaldi-words": LineFormat(
        "a symbol table's `曾乐 3`",
        rf"(?P<skip>(?:{SPECIAL})\s+\d+|#\s+\D.*)|(?P<word>\S+)\s+\d+",
        most=bool,
        some=lambda found: re.fullmatch(r"<(eps|epsilon|blk|blank)>\s+0", found[0]),
        strict=True,
        comments=False,
    ),
    "hot-words": LineFormat(  # In sherpa-onnx the weight is optional, and in YAML the word may be quoted.
        "`曾乐 :2.5` or `曾乐: 100`",
        rf"""(?P<skip>---|[a-z_]+:|.*[:：]\s*-[\d.]+)|(?:- )?(["']?)(?P<word>.+?)\2"""
        rf"""(?:(?!(?<=\d):\d)\s*[:：]\s*["']?(?P<boost>{NUMBER})?["']?(?:\s+#.*)?)?""",
        most=lambda found: found["boost"] or not re.search(rf"[\t,]|\s\d|{HAN.pattern}\s+[a-z]", found[0]),
        some=lambda found: found["boost"] and re.search(r"\s:|:\s|[^\0-\x7f][:：]", found[0]),
    ),
    "fcitx": LineFormat(
        "`曾乐 zeng'yue 0`",
        rf"(?P<word>\S+)\s+(?P<reading>[A-Za-z']+)(?:\s+(?P<weight>{NUMBER}))?",
        most=lambda found: found["weight"] and _has_its_reading(found),
        some=lambda found: "'" in found["reading"],
    ),
    "sogou": LineFormat(  # QQ adds a weight, and Gboard the code of the language.
        "`'zeng'yue 曾乐`",
        r"(?P<reading>'?[A-Za-zÀ-ɏ][a-zÀ-ɏ1-5' ]*?)[\s,]+(?P<word>(?=[^\s,]*[^\0-ɏ])[^\s,]+)"
        r"(?:[\s,]+(?P<weight>\d+))?(?:\s+zh[-\w]*)?",
        most=lambda found: _has_its_reading(found) and tags_and_readings(found["word"], found["reading"].split())[1],
    ),
    "baidu": LineFormat("`曾乐(zeng|yue) 5`", r"(?P<word>\S+)\((?P<reading>[a-z|]+)\)(?:\s+(?P<weight>\d+))?"),
    "pypinyin": LineFormat("`曾乐: zēng yuè`", r"(?P<word>[^:：]+)[:：](?P<reading>[^#]+)(?:#.*)?"),
    "hanlp-pinyin": LineFormat("`曾乐=zeng1,yue4`", r"(?P<word>[^=]+)=(?P<reading>[a-z:]+[0-5].*)", most=bool),
    "hanlp": LineFormat(
        "`研究 v 30 vn 5`", r"(?P<word>\S+)(?P<tags>(?:\s+[A-Za-z]\w*\s+\d+)*)", most=bool, some=_has_hanlps_tags
    ),
    "tagged": LineFormat(
        "`曾乐/nr`",
        r"(?P<word>\S+)/(?P<tags>[A-Za-z][A-Za-z0-9_]*)(?:\s+(?P<count>\d+))?",
        most=lambda found: not found["word"].isascii() and (is_peking_tag(found["tags"]) or found["tags"].isupper()),
        some=lambda found: re.match("[nvNV]|[A-Z]{3}", found["tags"]),  # which units of measure, such as 米/s, lack
    ),
}


def read_jieba(file: DictionaryFile, or_plain: bool = False) -> Iterator[Entry]:
    """No line is a comment. With `or_plain`, a line is read as ours if jieba would leave its fields in the word."""
    for line in map(str.strip, file.each(file.lines)):
        word, count, tag = re.findall(r"^(.+?)(?: ([0-9]+))?(?: ([a-z]+))?$", line)[0]
        is_ours = or_plain and _NOT_JIEBAS.search(word)
        yield entry_of_row(line, file) if is_ours else file.entry(word, float(count) if count else None, tag.split())
