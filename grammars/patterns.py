"""pynini grammars for words that have a form: numbers, dates, times, Latin runs, identifiers and addresses.

They read folded text, so every digit is 0 and every letter is in lower case.
"""

import string
from typing import NamedTuple

import numpy as np
import pynini

from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, table
from multigram.grammars.forms import CURRENCIES, MEASURES, SIGNED_NAMES

OTHER_LETTER = "é"  # Stands for every cased letter outside ASCII.
# No word may end inside a match of these.
ATOMS = ("address", "date", "time", "number", "figure", "decimal", "latin", "identifier", "marks")
_FIRST_MARK = 0x110000


def _text(text: str) -> pynini.Fst:
    return pynini.accep(pynini.escape(text), token_type="utf8")


def _any(characters: str) -> pynini.Fst:
    return pynini.union(*map(_text, characters)).optimize()


def _one_of(*texts: str) -> pynini.Fst:
    return pynini.union(*map(_text, texts)).optimize()


def _digits(least: int, most: int) -> pynini.Fst:
    return pynini.closure(_text("0"), least, most)


def grammars() -> dict[str, pynini.Fst]:
    """Every pattern by name."""
    return _numbers() | _dates_and_times() | _latin_words() | _chinese_numerals() | _initials() | _marks()


def _figure() -> pynini.Fst:
    """12, 3.5 and 1,200.50."""
    digits = _text("0").plus
    grouped = _digits(1, 3) + _text(",000").plus + (_text(".") + digits).ques
    return (digits + (_any(".·") + digits).star) | grouped


def _numbers() -> dict[str, pynini.Fst]:
    digits, percent = _text("0").plus, _any("%‰").ques
    european = _digits(1, 3) + _text(".000").plus + _text(",") + _digits(1, 2)
    return {
        "number": (_figure() | european) + percent,
        "figure": _figure(),  # for languages in which a per cent sign is a word of its own
        "decimal": digits + _text(",") + digits + percent,  # for languages that write a decimal comma
        "ratio": digits + (_any("/∶") + digits).plus,
    }


def _dates_and_times() -> dict[str, pynini.Fst]:
    year, part = _digits(4, 4), _digits(1, 2)
    year_first = [year + mark + part + mark + part for mark in map(_text, "-/.")]
    year_last = [part + mark + part + mark + year for mark in map(_text, "-/.")]
    short = part + _text("/") + part + _text("/00")
    time = part + _text(":00") + (_text(":00") + (_text(".") + _text("0").plus).ques).ques
    stamp = _text("0000-00-00t") + time + _one_of("z", "+00:00", "-00:00").ques  # ISO 8601
    return {"date": pynini.union(*year_first, *year_last, short, stamp), "time": time}


def _latin_words() -> dict[str, pynini.Fst]:
    digit, letter = _text("0"), _any(string.ascii_lowercase + OTHER_LETTER)
    run = (digit | letter).plus
    identifier = digit.star + letter + run.ques + (_any("-._") + run).star + _text("++").ques
    host = run + (_any("-.") + run).star
    mail = (identifier | (digit.plus + (_any("._") + run).ques)) + (_text("+") + run).ques + _text("@") + host
    path = (digit | letter | _any("-._~/?#=&%+:@")).star + (digit | letter | _any("/=_"))
    web = _one_of("http://", "https://", "ftp://", "www.") + path
    # USD25, 25USD and 25kg look like identifiers, and are two words: a number, and what it counts.
    currency = _one_of(*CURRENCIES)
    amount = (currency + digit + (digit | _any("-.")).star) | (digit.plus + (currency | _one_of(*MEASURES)))
    initials = pynini.closure(letter + _text("."), 2)
    return {
        "address": web | mail,
        "latin": (letter.plus + (_any("'’&") + letter.plus).ques) | initials | _one_of(*SIGNED_NAMES),
        "identifier": identifier - amount.optimize(),
    }


def _chinese_numerals() -> dict[str, pynini.Fst]:
    digit, scale = _any("〇零一二三四五六七八九"), _any("十百千万亿")
    whole = pynini.closure(digit | scale | _text("两"), 1, 12)
    fraction = _text("点") + pynini.closure(digit, 1, 4) + scale.ques
    return {
        "year": pynini.closure(digit, 4, 4) + _text("年"),
        "ordinal": _text("第") + (whole | _text("0").plus),
        "numeral": (whole + fraction.ques) | (_figure() + pynini.closure(_any("万亿"), 1, 2)),
    }


def _initials() -> dict[str, pynini.Fst]:
    """Abbreviations, which are bare consonants and full stops: พ.ต.อ. and គ.ជ.ប."""
    thai, khmer = (_any("".join(map(chr, range(ord(first), ord(last) + 1)))) for first, last in ("กฮ", "កអ"))
    stop = _text(".")
    return {
        "thai-initials": (pynini.closure(thai, 1, 4) + stop).plus,
        "khmer-initials": khmer + (stop + khmer).plus + stop.ques,
    }


def _marks() -> dict[str, pynini.Fst]:
    """An ellipsis or a dash that is typed as a run of one mark."""
    return {"marks": pynini.union(*(mark + mark.plus for mark in map(_text, ".…—-")))}


class Patterns(NamedTuple):
    """One deterministic automaton for several patterns, starting in state 0. Its labels are code points."""

    arcs: Array  # ARC
    names: Array  # int32 [states]: the pattern that ends in a state, or -1
    costs: Array  # float64 [states]: the cost of ending there


def compile_patterns(names: tuple[str, ...]) -> Patterns:
    """The automaton of the named patterns. A string that fits several goes to the first.

    A state's choices are equally likely, and the final costs make each pattern a distribution over its strings.
    """
    if not names:
        return Patterns(np.zeros(0, ARC), np.full(1, -1, np.int32), np.zeros(1))
    machines = grammars()
    fst = pynini.union(*(machines[name] + _mark(_FIRST_MARK + i) for i, name in enumerate(names))).optimize()
    number = {state: i for i, state in enumerate(sorted(fst.states(), key=lambda state: state != fst.start()))}
    source, label, target = np.array(
        [(number[state], arc.ilabel, number[arc.nextstate]) for state in number for arc in fst.arcs(state)]
    ).T
    marks = label >= _FIRST_MARK
    ending = np.full(len(number), len(names), np.int32)
    np.minimum.at(ending, source[marks], label[marks] - _FIRST_MARK)
    ends = ending < len(names)
    source, label, target = source[~marks], label[~marks], target[~marks]

    probability = 1 / np.maximum(np.bincount(source, minlength=len(number)) + ends, 1)
    moves = np.zeros((len(number), len(number)))
    np.add.at(moves, (target, source), probability[source])
    visits = np.linalg.solve(np.eye(len(number)) - moves, np.eye(len(number))[0])
    masses = np.bincount(ending, visits * probability, len(names) + 1)
    arcs = table(ARC, source=source, label=label, target=target, cost=-np.log(probability[source]))
    return Patterns(arcs, np.where(ends, ending, -1), np.where(ends, -np.log(probability / masses[ending]), 0))


def _mark(label: int) -> pynini.Fst:
    return pynini.accep(f"[{label}]")
