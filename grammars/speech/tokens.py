"""A recogniser's tokens: what kind they are, which is the blank, and how syllables and words are spelt in them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from multigram.errors import DataError
from multigram.grammars.pinyin.syllables import TONES, split_tone

Spelling = tuple[int, ...]  # numbers of tokens

UNITS = "units"  # characters, letters, or the syllables of a script that writes them
SYLLABLES = "syllables"  # of pinyin
INITIALS_AND_FINALS = "initials and finals"
OTHER = "other"  # phones or word pieces, whose spellings only a lexicon can give

_BLANKS = ("<blk>", "<blank>", "[blank]", "<ctc_blank>", "<b>", "<pad>", "[pad]", "blank", "<eps>", "<epsilon>", "_")
_SEPARATORS = ("|", "<space>", "▁", " ")
_MARKER = re.compile(r"<.+>|\[.+\]|#\d+|sil|spn|SIL|SPN")

_INITIAL = "[zcs]h|[bpmfdtnlgkhjqxrzcsyw]"
_FINAL = "[iuv]?(?:a(?:ng|[ino])?|e(?:ng|[inr])?|o(?:ng|u)?)|i(?:ng|[nu])?|u[in]?|vn?"
_PARTS = re.compile(f"({_INITIAL}|)(.*)")
_SYLLABLE = re.compile(f"(?:{_INITIAL})(?:{_FINAL})")  # One without an initial is a final too.
_HALF_SYLLABLE = re.compile(f"{_INITIAL}|{_FINAL}|aa|ee|oo|uu|vv|iii?|i[xyz]")
_TONED = re.compile(r"([a-zü:\u0300-\u030c]+)(?:[_-]?[0-5])?")
_UNABRIDGED = {"iu": "iou", "ui": "uei", "un": "uen"}
_ABRIDGED = {whole: short for short, whole in _UNABRIDGED.items()}
# The vowels of zi, zhi and ri, where they have tokens of their own: in AISHELL's lexicon, and in PaddleSpeech's.
_APICAL = dict.fromkeys("zcs", ("iy", "ii")) | dict.fromkeys(("zh", "ch", "sh"), ("ix", "iii")) | {"r": ("iz", "iii")}


class Tokens:
    """The tokens of a CTC model, numbered as the columns of its output.

    Pinyin may have its tones as digits (`ni3`, `ni_3`), as marks (`nǐ`), as tokens of their own, or not at all. The
    neutral tone is 5, 0 or unmarked, and ü is `v`, `ü` or `u:`. A syllable is parted as it is written (`y ou`, `j u`),
    as it is said (`iou`, `j v`), or with AISHELL's empty initials (`ii iu`, `aa an`).

    Attributes:
        names: Each token as the recogniser writes it.
        blank: The number of the blank.
        kind: `UNITS`, `SYLLABLES`, `INITIALS_AND_FINALS` or `OTHER`.
        toned: Whether the tokens are pinyin that tells tones apart.
        separator: The number of the token for a space, such as wav2vec 2.0's `|`, or None.
        markers: The numbers of the tokens that spell nothing, such as `<unk>` and `sil`. The blank is not among them.
    """

    def __init__(self, names: Iterable[str], blank: str | int | None = None) -> None:
        """Take the tokens in the order of their numbers.

        Args:
            names: The tokens.
            blank: The blank's name or number. By default it is found by its usual names, such as `<blk>` and `<pad>`.

        Raises:
            DataError: A token is there twice, there is no blank, or there is nothing else.
        """
        self.names = tuple(names)
        self.numbers = {name: number for number, name in enumerate(self.names)}
        if len(self.numbers) < len(self.names):
            twice = next(name for number, name in enumerate(self.names) if self.numbers[name] != number)
            raise DataError(f"the token {twice!r} is listed twice")
        self.blank = self._find_blank(blank)
        others = {name: number for name, number in self.numbers.items() if number != self.blank}
        self.separator = next((others[name] for name in _SEPARATORS if name in others), None)
        self.markers = frozenset(number for name, number in others.items() if _MARKER.fullmatch(name))
        plain = {name: at for name, at in others.items() if at not in self.markers and at != self.separator}
        if not plain:
            raise DataError("there are no tokens to spell words with")

        self._units = {unicodedata.normalize("NFC", name): number for name, number in plain.items()}
        self._longest = max(map(len, self._units))
        self._pinyin = _pinyin_tokens(plain)
        self._letters = {letters for letters, _ in self._pinyin}
        self._tone_tokens = {int(name) or TONES: plain[name] for name in "012345" if name in plain}
        self.kind = _kind(list(plain), list(self._pinyin))
        self._marks_tones = any(tone for _, tone in self._pinyin)
        self.toned = self.is_pinyin and (self._marks_tones or self._tone_tokens.keys() >= {1, 2, 3, 4})

    def __len__(self) -> int:
        return len(self.names)

    @property
    def is_pinyin(self) -> bool:
        """Whether words are spelt by `spell_syllable`, and not by `spell_units`."""
        return self.kind in (SYLLABLES, INITIALS_AND_FINALS)

    def spell_syllable(self, base: str, tone: int) -> Spelling | None:
        """The tokens of a pinyin syllable, or None if one of them is missing.

        Args:
            base: The syllable without its tone, with v for ü where pinyin writes ü: `lv`, `lve`, but `ju`.
            tone: From 1 to 5. It makes no difference unless the tokens are `toned`.
        """
        if not self.is_pinyin:
            return None
        initial, finals = ("", [base, base.replace("ve", "ue")]) if self.kind == SYLLABLES else self._parted(base)
        tones = (0,) if not self._marks_tones else (tone, 0) if tone == TONES else (tone,)
        last = next((self._pinyin[final, own] for final in finals for own in tones if (final, own) in self._pinyin), -1)
        spelling: Spelling = (self._pinyin.get((initial, 0), -1), last) if initial else (last,)
        if self.toned and not self._marks_tones and tone in self._tone_tokens:
            spelling += (self._tone_tokens[tone],)
        return None if -1 in spelling else spelling

    def spell_units(self, word: str) -> Spelling | None:
        """The fewest tokens that write a unit or a word, or None if there are none.

        A word is tried as it is, in lower case and in capitals. A space or `_` inside it is the `separator`, if any.
        """
        if self.kind != UNITS:
            return None
        spelling: Spelling = ()
        for piece in unicodedata.normalize("NFC", word).replace("_", " ").split():
            found = self._cut(piece) or self._cut(piece.lower()) or self._cut(piece.upper())
            if not found:
                return None
            spelling += (self.separator, *found) if spelling and self.separator is not None else found
        return spelling or None

    def _find_blank(self, blank: str | int | None) -> int:
        if blank is None:
            lowered = [name.lower() for name in self.names]
            if (usual := next((name for name in _BLANKS if name in lowered), None)) is None:
                raise DataError("no token has a usual name for the blank, such as <blk> or <pad>; name it with --blank")
            return lowered.index(usual)
        if blank in self.numbers:
            return self.numbers[str(blank)]
        if str(blank).isdecimal() and int(blank) < len(self.names):
            return int(blank)
        raise DataError(f"the blank, {blank}, is neither a token nor the number of one")

    def _parted(self, base: str) -> tuple[str, list[str]]:
        """A syllable's initial, which may be empty, and the names that its final may have, the likeliest first."""
        initial, written = _PARTS.findall(base)[0]
        said, has_empty_initials = _final_as_said(initial, written), bool(self._letters & {"aa", "ee", "uu", "vv"})
        if self._letters & {"y", "w"}:
            finals = [written, written.replace("ve", "ue"), said]
            if initial in ("j", "q", "x", "y") and said[0] == "v" and self._letters & {"van", "vn"}:
                finals.insert(0, said)
        else:
            finals = [said, _ABRIDGED.get(said, said), written, written.replace("ve", "ue")]
            if initial in ("", "y", "w"):
                initial = said[0] * 2 if has_empty_initials else ""
                finals = finals[:2]
        if written == "i" and initial in _APICAL:
            finals = [name for name in _APICAL[initial] if not (has_empty_initials and name == "ii")] + finals
        return initial, finals

    def _cut(self, text: str) -> Spelling | None:
        if (whole := self._units.get(text, self._units.get("▁" + text))) is not None:
            return (whole,)
        best: dict[int, Spelling] = {0: ()}  # for each length, the spelling of so much of the text
        for end in range(1, len(text) + 1):
            starts = (
                at for at in range(max(end - self._longest, 0), end) if at in best and text[at:end] in self._units
            )
            if (start := min(starts, key=lambda at: len(best[at]), default=None)) is not None:
                best[end] = (*best[start], self._units[text[start:end]])
        return best.get(len(text))


def _final_as_said(initial: str, final: str) -> str:
    """The final that pinyin's spelling rules hide: `iou` in you and liu, `v` in ju, `uen` in wen and lun."""
    if initial in ("j", "q", "x", "y") and final.startswith("u"):
        return "v" + final[1:]
    if initial in ("y", "w"):
        glide = "i" if initial == "y" else "u"
        return final if final.startswith(glide) else glide + final
    return _UNABRIDGED.get(final, final)


def _pinyin_tokens(numbers: dict[str, int]) -> dict[tuple[str, int], int]:
    """The tokens that look like pinyin, by their letters and their tone, which is 0 if they have none."""
    found = {}
    for name in sorted(numbers, key=str.islower):  # Beside pinyin in lower case, capitals are English.
        if _TONED.fullmatch(unicodedata.normalize("NFD", name.lower())):
            letters, tone = split_tone(name)
            if _SYLLABLE.fullmatch(letters) or _HALF_SYLLABLE.fullmatch(letters):
                found[letters, tone] = numbers[name]
    return found


def _kind(names: Sequence[str], pinyin: Sequence[tuple[str, int]]) -> str:
    """The kind of most tokens. Single letters are units, though each is also an initial or a final."""
    long = [name for name in names if len(name) > 1]
    if long and pinyin and 3 * len(pinyin) >= 2 * sum(not name.isdigit() for name in names):
        syllables = sum(bool(_SYLLABLE.fullmatch(letters)) for letters, _ in pinyin)
        return SYLLABLES if 4 * syllables > len(pinyin) else INITIALS_AND_FINALS
    has_pieces = any(name.startswith(("▁", "##")) for name in long)
    return OTHER if 2 * sum(has_pieces or name.isascii() for name in long) > len(names) else UNITS
