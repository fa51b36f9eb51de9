"""pynini grammars for words that have a form: numbers, Latin runs, identifiers and addresses.

They read folded text, so every digit is 0 and every letter is in lower case.
"""

import string
from typing import NamedTuple

import numpy as np
import pynini

from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, table

OTHER_LETTER = "é"  # Stands for every cased letter outside ASCII.
ATOMS = ("address", "number", "latin", "identifier")  # No word may end inside a match of these.
_FIRST_MARK = 0x110000


def _text(text: str) -> pynini.Fst:
    return pynini.accep(pynini.escape(text), token_type="utf8")


def _any(characters: str) -> pynini.Fst:
    return pynini.union(*map(_text, characters)).optimize()


def grammars() -> dict[str, pynini.Fst]:
    """Every pattern by name."""
    digit, letter = _text("0"), _any(string.ascii_lowercase + OTHER_LETTER)
    run = (digit | letter).plus
    figure = (digit.plus + (_any(".·") + digit.plus).star) | (
        pynini.closure(digit, 1, 3) + _text(",000").plus + (_text(".") + digit.plus).ques
    )
    identifier = digit.star + letter + run.ques + (_any("-._") + run).star + _text("++").ques
    host = run + (_any("-.") + run).star
    mail = (identifier | (digit.plus + (_any("._") + run).ques)) + (_text("+") + run).ques + _text("@") + host
    path = (digit | letter | _any("-._~/?#=&%+:@")).star + (digit | letter | _any("/=_"))
    web = pynini.union(*map(_text, ("http://", "https://", "ftp://", "www."))) + path
    han_digit, scale = _any("〇零一二三四五六七八九"), _any("十百千万亿")
    numeral = pynini.closure(han_digit | scale | _text("两"), 1, 12)
    return {
        "address": web | mail,
        "number": figure + _any("%‰").ques,
        "latin": letter.plus + (_any("'’") + letter.plus).ques,
        "identifier": identifier,
        "year": pynini.closure(han_digit, 4, 4) + _text("年"),
        "ordinal": _text("第") + (numeral | digit.plus),
        "numeral": (numeral + (_text("点") + pynini.closure(han_digit, 1, 4) + scale.ques).ques)
        | (figure + pynini.closure(_any("万亿"), 1, 2)),
    }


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

    chance = 1 / np.maximum(np.bincount(source, minlength=len(number)) + ends, 1)
    moves = np.zeros((len(number), len(number)))
    np.add.at(moves, (target, source), chance[source])
    visits = np.linalg.solve(np.eye(len(number)) - moves, np.eye(len(number))[0])
    masses = np.bincount(ending, visits * chance, len(names) + 1)
    arcs = table(ARC, source=source, label=label, target=target, cost=-np.log(chance[source]))
    return Patterns(arcs, np.where(ends, ending, -1), np.where(ends, -np.log(chance / masses[ending]), 0))


def _mark(label: int) -> pynini.Fst:
    return pynini.accep(f"[{label}]")
