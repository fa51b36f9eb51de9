"""The dictionaries of other tools: Rime, fcitx, Sogou, Baidu, HanLP, CC-CEDICT and Kaldi. Their content tells which."""

import logging
import re
from collections.abc import Callable

from multigram.errors import DataError
from multigram.io.lexicons.cells import NUMBER, number_in
from multigram.io.lexicons.wordlist_rows import SAMPLE, Form, Lines, Row, row_of_columns, row_of_parts
from multigram.io.readings import HAN, reading_of, tags_and_readings
from multigram.io.universal_tags import is_peking_tag

_RIME_COLUMNS = {"text": "word", "code": "reading", "weight": "count"}
_CEDICT = re.compile(r"(\S+)\s+(\S+)\s+\[{1,2}([^\]]*)\]{1,2}\s*/.*")
_FCITX = re.compile(rf"(\S+)\s+([A-Za-z']+)\s+({NUMBER.pattern})")
_SOGOU = re.compile(r"('[A-Za-z']+)\s+(\S+)")
_READING_FIRST = re.compile(rf"([A-Za-zÀ-ɏ][a-zÀ-ɏ1-5' ]*?)\s+(\S*{HAN.pattern}\S*)(?:\s+(\d+))?(?:\s+zh[-\w]*)?")
_BAIDU = re.compile(r"(\S+)\(([a-z|]+)\)(?:\s+(\d+))?")
_HANLP = re.compile(r"\S+(?:\s+[A-Za-z][a-z]{0,4}\d?\s+\d+)+")
_HANLP_TAG = re.compile("[ng][a-z]{1,3}")  # its finer nouns and its terms, such as ntu and gp
_SLASHED = re.compile(r"(\S+)/([A-Za-z][A-Za-z0-9_]*)(?:\s+(\d+))?")
_SYMBOL = re.compile(r"(\S+)\s+(\d+)")
_KALDI_SPECIAL = re.compile(r"<\S+>|\[\S+\]|!?SIL|!sil|#\d+")
_KALDI_SILENCE = re.compile(rf"({_KALDI_SPECIAL.pattern})\s+([\d.]+\s+)?(?i:sil|spn|nsn|sp|noise)")
# Pinyin's finals without an initial, which are neither syllables nor tags, and ARPAbet's stressed vowels.
_VOWEL_PHONE = re.compile(
    r"(?:[iuv]|ii|uu|vv|i[aexyzu]|iao|ian|iang|in|ing|iong|u[aeio]|uai|uan|uang|un|ueng|ong|v[en]|van)_?[1-5]"
    r"|iao|ian|iang|ing|iong|uo|uai|uan|uang|ong|(?:A[AEHOWY]|E[HRY]|I[HY]|O[WY]|U[HW])[012]"
)
_CONSONANT_PHONE = re.compile(r"[zcs]h|[bpmfdtnlgkhjqxrzcs]")
_TONED_PHONE = re.compile(r"[aeo][a-z]{0,2}_?[1-5]")
_FEWEST_SYMBOLS = 5  # that must count up from 0 to be a symbol table, if none is <eps>


def foreign_form(lines: Lines, name: str) -> Form | None:
    """The form of the lines, which are not blank, if it is another tool's."""
    body = [(number, line.strip()) for number, line in lines[:SAMPLE] if not line.lstrip().startswith("#")]
    sample = [line for _, line in body]
    if "..." in sample and any(re.match(r"(name|version|sort)\s*:", line) for line in sample[: sample.index("...")]):
        return _rime(lines, body[sample.index("...")][0], name)
    if _mostly(_CEDICT.fullmatch, sample):
        return Form("CC-CEDICT", _uncommented(lines), _cedict_rows)
    if _mostly(_is_fcitx, sample) and any("'" in line for line in sample):
        return Form("fcitx", _uncommented(lines), _fcitx_rows)
    if _mostly(_SOGOU.fullmatch, sample):
        return Form("Sogou", _uncommented(lines), _sogou_rows)
    if _mostly(_opens_with_reading, sample):
        return Form("a reading, then the word", _uncommented(lines), _reading_first_rows)
    if _mostly(_is_baidu, sample):
        return Form("Baidu", _uncommented(lines), _baidu_rows)
    if all(map(_HANLP.fullmatch, sample)) and _is_hanlp([line.split() for line in sample]):
        return Form("HanLP", _uncommented(lines), _hanlp_rows)
    if _mostly(_is_slashed, sample) and any(re.search("/[nvNV]|/[A-Z]{3}", line) for line in sample):  # not 米/s
        return Form("word/TAG", _uncommented(lines), _slashed_rows)
    if _is_symbol_table(lines):
        return Form("Kaldi's words.txt", _uncommented(lines), _kaldi_rows)
    if any(map(_KALDI_SILENCE.fullmatch, sample)) or _mostly(_has_phones, sample):
        return Form("Kaldi's lexicon.txt", _uncommented(lines), _kaldi_rows)
    return None


def _mostly(holds: Callable[[str], object], lines: list[str]) -> bool:
    return 2 * sum(map(bool, map(holds, lines))) > len(lines)


def _uncommented(lines: Lines) -> Lines:
    return [(number, line) for number, line in lines if not line.lstrip().startswith("#")]


def _rime(lines: Lines, header_end: int, name: str) -> Form:
    """A YAML header, which may order the columns, and then cells between tabs."""
    header = "\n".join(line.partition("#")[0] for number, line in lines if number < header_end)
    listed = re.search(r"^\s*columns\s*:\s*(\[[^\]]*\]|(?:-\s*\S+\s*)+)", header, re.MULTILINE)
    keys = re.findall(r"\w+", listed[1]) if listed else list(_RIME_COLUMNS)
    columns = [_RIME_COLUMNS.get(key, "") for key in keys]
    if re.search(r"^\s*import_tables\s*:", header, re.MULTILINE):
        logging.getLogger("multigram").warning("%s: its import_tables are not read; give each of them too", name)

    body = _uncommented([(number, line) for number, line in lines if number > header_end])
    if "reading" in columns and _has_other_codes(body, columns):
        columns[columns.index("reading")] = ""

    def rows_of(line: str) -> list[Row]:
        if "\t" in line.strip():
            row = row_of_columns([cell.strip() for cell in line.strip().split("\t")], columns)
        elif listed and len(line.split()) > 1 and keys[:2] != ["text", "code"]:
            raise DataError("Rime's columns are parted by tabs, and this line has only spaces")
        else:
            row = row_of_parts(line.strip(), False, ())
        return [row._replace(frequency=row.frequency or None)]

    return Form("Rime", body, rows_of)


def _has_other_codes(lines: Lines, columns: list[str]) -> bool:
    """Whether most codes are not pinyin, as in a table for Wubi. Then those that look like it do so by chance."""
    rows = [dict(zip(columns, line.strip().split("\t"))) for _, line in lines[:SAMPLE]]
    fitting = [bool(reading_of(row.get("word", ""), row["reading"])) for row in rows if row.get("reading")]
    return len(fitting) > 2 and 2 * sum(fitting) < len(fitting)


def _cedict_rows(line: str) -> list[Row]:
    if not (found := _CEDICT.fullmatch(line.strip())):
        raise DataError("this is not a line of CC-CEDICT, as the others are; write `繁體 简体 [pin1 yin1] /meaning/`")
    return [Row(word, reading=found[3]) for word in dict.fromkeys([found[1], found[2]])]


def _is_fcitx(line: str) -> bool:
    return bool((found := _FCITX.fullmatch(line)) and HAN.search(found[1]) and reading_of(found[1], found[2]))


def _fcitx_rows(line: str) -> list[Row]:
    if not (found := _FCITX.fullmatch(line.strip())):
        return [row_of_parts(line.strip(), False, ())]
    weight = number_in(found[3]) or 0
    return [Row(found[1], weight if weight > 0 else None, reading=found[2])]


def _sogou_rows(line: str) -> list[Row]:
    found = _SOGOU.fullmatch(line.strip())
    return [Row(found[2], reading=found[1]) if found else row_of_parts(line.strip(), False, ())]


def _opens_with_reading(line: str) -> bool:
    if not (found := _READING_FIRST.fullmatch(line)) or not reading_of(found[2], found[1]):
        return False
    return not tags_and_readings(found[2], found[1].split())[0]


def _reading_first_rows(line: str) -> list[Row]:
    """Gboard adds the code of the language."""
    if not (found := _READING_FIRST.fullmatch(line.strip())):
        return [row_of_parts(line.strip(), False, ())]
    return [Row(found[2], number_in(found[3] or "") or None, reading=found[1])]


def _is_baidu(line: str) -> bool:
    return bool((found := _BAIDU.fullmatch(line)) and HAN.search(found[1]) and reading_of(found[1], found[2]))


def _baidu_rows(line: str) -> list[Row]:
    if not (found := _BAIDU.fullmatch(line.strip())):
        return [row_of_parts(line.strip(), False, ())]
    return [Row(found[1], number_in(found[3] or "") or None, reading=found[2])]


def _is_hanlp(rows: list[list[str]]) -> bool:
    """Whether rows of `word tag count…` have several tags, or one of HanLP's own. Our form covers the others."""
    chinese = [row for row in rows if HAN.search(row[0])]
    return any(
        is_peking_tag(tag) if len(row) > 3 else _HANLP_TAG.fullmatch(tag) and not is_peking_tag(tag)
        for row in chinese
        if not reading_of(row[0], tag := row[1])
    )


def _hanlp_rows(line: str) -> list[Row]:
    if not _HANLP.fullmatch(line.strip()):
        return [row_of_parts(line.strip(), False, ())]
    word, *fields = line.split()
    return [Row(word, sum(map(float, fields[1::2])), fields[::2])]


def _is_slashed(line: str) -> bool:
    found = _SLASHED.fullmatch(line)
    return bool(found and not found[1].isascii() and (is_peking_tag(found[2]) or found[2].isupper()))


def _slashed_rows(line: str) -> list[Row]:
    if not (found := _SLASHED.fullmatch(line.strip())):
        return [row_of_parts(line.strip(), False, ())]
    return [Row(found[1], number_in(found[3] or ""), [found[2]])]


def _is_symbol_table(lines: Lines) -> bool:
    """Whether each word has a number of its own, and either <eps> has 0 or they count up from 0."""
    numbers = []
    for _, line in lines:
        if symbol := _SYMBOL.fullmatch(line.strip()):
            if symbol[1] == "<eps>" and symbol[2] == "0":
                return True
            numbers.append(float(symbol[2]))
        elif not line.lstrip().startswith("#"):
            return False
    return len(numbers) >= _FEWEST_SYMBOLS and numbers == list(range(len(numbers)))


def _has_phones(line: str) -> bool:
    """Whether it has a vowel that only a phone set has, or each character as an initial and a final with its tone."""
    word, *phones = line.split()
    if len(phones) < 2 or any(map(str.isdecimal, phones)):
        return False
    in_halves = (
        len(phones) == 2 * len(word) and _CONSONANT_PHONE.fullmatch(phones[0]) and _TONED_PHONE.fullmatch(phones[1])
    )
    return bool(in_halves) or any(map(_VOWEL_PHONE.fullmatch, phones))


def _kaldi_rows(line: str) -> list[Row]:
    word = line.split()[0]
    return [] if _KALDI_SPECIAL.fullmatch(word) else [Row(word)]
