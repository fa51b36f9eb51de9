"""What the first lines of a corpus show it to be."""

import json
import re
import unicodedata

from multigram.grammars.languages import CODES
from multigram.grammars.languages.language import Language, language_named
from multigram.io.text.fields import string_fields

CONLLU_ROW = re.compile(r"\d+([-.]\d+)?(\t[^\t]*){4}|\d+([-.]\d+)?( +\S+){5} +(\d+|_)( +\S+){3}\s*$")
_TAGGED_TOKEN = {
    "/": re.compile(r"\S+/[A-Za-z][^\s/>\x80-\U0010ffff]*"),  # not the end of `<b>好</b>` or of `80km/h左右`
    "_": re.compile(r"\S+_[A-Za-z][-A-Za-z0-9$]*"),
}
_IDENTIFIED = re.compile(r"([A-Za-z0-9][-\w.]*)(?:\s|$)", re.ASCII)
_DATE_OR_NUMBER = re.compile(r"\d{1,4}([-.]\d{1,2}){0,2}\.?|\d+(\.\d*)?")
AS_JSON_LINES = "--field needs one whole object on each line, as `jq -c` writes them (`jq -c '.[]'` for an array)"
_FEWEST_LETTERS = 10  # A shorter text is judged as if it had so many.
_ENOUGH_TO_READ = 200  # characters of each line
_ENOUGH_LINES = 20
_ENOUGH_CHARACTERS = 200_000


def first_lines(text: str) -> list[str]:
    """Enough lines to judge a file by, stripped and not blank. The last may be cut short."""
    return [line for row in text[:_ENOUGH_CHARACTERS].split("\n") if (line := row.strip())][:_ENOUGH_LINES]


def undeclared_form(lines: list[str]) -> str | None:
    """A warning, if lines that are read as plain text are JSON Lines or Kaldi's text."""
    if name := _text_field(lines[0]):
        return f"this looks like JSON Lines, and is read as plain text; to read one field, give --field {name}"
    if re.match(r'\[\s*\{\s*"|\{\n"', "\n".join(lines[:3])):
        return f"this looks like JSON, and is read as plain text; {AS_JSON_LINES}"
    if _is_kaldi(lines):
        return "this looks like Kaldi's text, and its identifiers are read as words; to set them apart, give --kaldi"
    return None


def undeclared_tags(lines: list[str]) -> str | None:
    """A warning, if lines that are read as untagged text hold tags."""
    remedy = "remove them, or give the file to `train --tagged` or `evaluate`"
    if is_conllu(lines):
        return f"this looks like CoNLL-U, and its columns of tags are read as text; {remedy}"
    tokens = [token for line in lines for token in line.split(None, 100)[:100] if "://" not in token]
    if len(tokens) > 1 and (mark := tag_mark(tokens)):
        return f"this looks tagged (word{mark}TAG), and the tags are read as a part of the text; {remedy}"
    return None


def is_conllu(lines: list[str]) -> bool:
    """Whether a line has the columns of CoNLL-U, some of them empty."""
    return any(CONLLU_ROW.match(line) and line.split().count("_") > 1 for line in lines)


def other_language(lines: list[str], expected: Language) -> str | None:
    """The code of the language that most of the text is plainly written in, if that is not the expected one.

    A language without a script of its own expects any text.
    """
    text = unicodedata.normalize("NFC", " ".join(line[:_ENOUGH_TO_READ] for line in lines))
    letters = max(sum(map(str.isalpha, text)), _FEWEST_LETTERS)

    def is_in(language: Language) -> bool:
        script = language.script
        return script is not None and len(re.findall(script.letters, text)) > script.share * letters

    if expected.script is None or is_in(expected):
        return None
    if all(letter.isascii() for letter in re.sub(expected.script.letters, "", text) if letter.isalpha()):
        return None  # So a usual start imports no other language.
    return next((code for code in CODES if is_in(language_named(code))), None)


def tag_mark(tokens: list[str]) -> str | None:
    """The mark that parts word and tag in most tokens, if any does.

    `_` also joins the syllables of Vietnamese and the words of identifiers. So after Latin letters it counts only if
    every token has it, before capitals.
    """
    if 2 * sum(bool(_TAGGED_TOKEN["/"].fullmatch(token)) for token in tokens) > len(tokens):
        return "/"
    marked = [token for token in tokens if _TAGGED_TOKEN["_"].fullmatch(token)]
    if 2 * sum(not _is_latin(token) for token in marked) > len(tokens):
        return "_"
    capitals = [token for token in marked if token.rpartition("_")[2].isupper() and not token.isupper()]
    return "_" if 2 * len(capitals) > len(tokens) and all("_" in token for token in tokens) else None


def is_comment(line: str) -> bool:
    """Whether a line of a tagged corpus is a comment, and not one that opens with the word `#`."""
    line = line.lstrip()
    return line.startswith("#") and not (_TAGGED_TOKEN["/"].match(line) or line.startswith("#_"))


def may_be_kaldi(lines: list[str]) -> bool:
    """Whether every line opens with something that could be an identifier of its own."""
    found = [_IDENTIFIED.match(line) for line in lines]
    return len({identifier[1] for identifier in found if identifier}) == len(lines)


def _is_latin(token: str) -> bool:
    return all(character < "\u0370" or "\u1e00" <= character <= "\u1eff" for character in token)


def _is_kaldi(lines: list[str]) -> bool:
    """The fewer the lines, the more digits it takes to tell an identifier from a word such as iPhone15."""
    if not may_be_kaldi(lines) or all(len(line.split(None, 1)) == 1 for line in lines):
        return False
    identifiers = [line.split(None, 1)[0] for line in lines]
    least_digits = {1: 5, 2: 3}.get(len(lines), 1)
    return all(
        (sum(map(str.isdigit, name)) >= least_digits or re.search(r"utt[-_]?\d", name))
        and not _DATE_OR_NUMBER.fullmatch(name)
        for name in identifiers
    )


def _text_field(line: str) -> str | None:
    """The field likeliest to hold the text, if the line is a JSON object with any string."""
    if not line.startswith("{"):
        return None
    try:
        fields = json.loads(line, strict=False)
    except (ValueError, RecursionError):
        return "NAME" if re.match(r'\{\s*"[^"]+"\s*:', line) else None
    strings = {name: value for name, value in string_fields(fields) if name.isprintable()}
    return max(strings, key=lambda name: (not strings[name].isascii(), len(strings[name])), default=None)
