import pytest
from pypinyin.contrib import tone_convert

from multigram.errors import DataError
from multigram.grammars.speech.tokens import INITIALS_AND_FINALS, OTHER, SYLLABLES, UNITS, Tokens

BASES = "a an er ou ba bo zhi zi ri liu gui lun ju que xuan jun xiong lv nve yi ya you yong yu yue yuan yun ying wu wo wei wen weng"  # noqa: E501
SYLLABLES_WITH_TONES = [(base, tone) for base in BASES.split() for tone in range(1, 6)]


def parted(strict, finals):
    return lambda s: [part for part in (tone_convert.to_initials(s, strict), finals(s, strict)) if part]


def with_five(syllable, strict):
    return tone_convert.to_finals_tone3(syllable, strict, neutral_tone_with_five=True)


def marked(syllable):
    return tone_convert.to_tone(syllable.rstrip("5"))


CONVENTIONS = {
    "digits": (SYLLABLES, True, lambda s: [s]),
    "capitals": (SYLLABLES, True, lambda s: [s.upper().replace("5", "0")]),
    "colon": (SYLLABLES, True, lambda s: [s.replace("v", "u:").rstrip("5")]),
    "marks": (SYLLABLES, True, lambda s: [marked(s)]),
    "toneless": (SYLLABLES, False, lambda s: [s[:-1]]),
    "tone tokens": (SYLLABLES, True, lambda s: [s[:-1], s[-1]]),
    "as written": (INITIALS_AND_FINALS, True, parted(False, with_five)),
    "as said": (INITIALS_AND_FINALS, True, parted(True, with_five)),
    "parts with marks": (INITIALS_AND_FINALS, True, lambda s: parted(False, tone_convert.to_finals_tone)(marked(s))),
    "toneless parts": (INITIALS_AND_FINALS, False, parted(True, tone_convert.to_finals)),
}


def names_of(tokens, spelling):
    return spelling and " ".join(tokens.names[number] for number in spelling)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_syllables_are_spelt_as_pypinyin_spells_them(convention):
    kind, toned, spell = CONVENTIONS[convention]
    wanted = {(base, tone): spell(f"{base}{tone}") for base, tone in SYLLABLES_WITH_TONES}
    tokens = Tokens(["<blk>", "<unk>", *sorted({name for names in wanted.values() for name in names})])
    assert (tokens.kind, tokens.toned, tokens.markers) == (kind, toned, {1})
    assert {key: names_of(tokens, tokens.spell_syllable(*key)).split() for key in wanted} == wanted


def test_aishells_empty_initials():
    wanted = {"an": "aa an1", "you": "ii iu1", "wei": "uu ui1", "yuan": "vv van1", "zi": "z iy1", "zhi": "zh ix1"}
    wanted |= {"ri": "r iz1", "ju": "j v1", "yi": "ii i1", "lun": "l un1"}
    tokens = Tokens(["<blank>", "sil", *sorted(set(" ".join(wanted.values()).split()))])
    assert {base: names_of(tokens, tokens.spell_syllable(base, 1)) for base in wanted} == wanted
    assert tokens.spell_syllable("an", 2) is tokens.spell_syllable("ban", 1) is None


def test_words_are_spelt_in_characters_letters_or_syllables():
    characters = Tokens(["<blank>", "我", "们", "A", "▁OK"])
    assert characters.kind == UNITS
    assert [characters.spell_units(word) for word in ("我们", "a们", "ok", "你们")] == [(1, 2), (3, 2), (4,), None]
    letters = Tokens([*"họcsin|", "[UNK]", "[PAD]"])
    assert (letters.kind, letters.blank) == (UNITS, 8)
    assert names_of(letters, letters.spell_units("Ho\u0323c_sinh")) == "h ọ c | s i n h"
    assert Tokens(["<blk>", "học", "sinh", "việt"]).spell_units("học sinh") == (1, 2)


@pytest.mark.parametrize("names", ["AA AE AH B CH D DH EH ER IY NG OW", "▁the ▁a ing ed s ▁re t"])
def test_phones_and_word_pieces_spell_nothing(names):
    tokens = Tokens(["<blk>", *names.split()])
    assert (tokens.kind, tokens.spell_units("sad"), tokens.spell_syllable("ba", 1)) == (OTHER, None, None)


def test_the_blank_is_found_or_named():
    assert Tokens(["<pad>", "<blank>", "我"]).blank == 1
    assert [Tokens(["我", "-", "0"], blank).blank for blank in ("-", 1, "1", "0")] == [1, 1, 1, 2]
    for names, blank, fault in [("我们", None, "--blank"), ("我们", 2, "neither"), ("我我", 0, "twice")]:
        with pytest.raises(DataError, match=fault):
            Tokens(names, blank)
