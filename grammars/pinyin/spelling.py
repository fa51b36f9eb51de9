"""The first half of H: a pynini grammar from letters, as people type them, to pinyin syllables.

It reads lower-case letters in NFD. An apostrophe, which also stands for a space or the start of a line, may open a
syllable. It writes a base and the tone that was typed, if any, as one label: `1 + base * TYPED_TONES + tone`.
"""

import numpy as np
import pynini
from pynini.lib import pynutil

from multigram.fst.arrays import offsets
from multigram.fst.lexicon import Lexicon
from multigram.grammars.lexicon import build_lexicon, build_trie
from multigram.grammars.pinyin.schemes import FUZZY_COST, FUZZY_FINALS, FUZZY_INITIALS
from multigram.grammars.pinyin.syllables import INITIAL_COST, TONE_MARKS, TONES, TYPED_TONES, Syllables

BREAK = "'"
FINAL_R_COST = 0.4

_LETTERS = "abcdefghijklmnopqrstuvwxyz"


def _text(text: str, cost: float = 0) -> pynini.Fst:
    return pynini.accep(text, weight=cost, token_type="utf8")


def _any(characters: str) -> pynini.Fst:
    return pynini.union(*map(_text, characters))


def _map(*pairs: tuple[str, str]) -> pynini.Fst:
    return pynini.union(*(pynini.cross(_text(typed), _text(meant)) for typed, meant in pairs))


def _confusions(pairs: list[tuple[str, str]]) -> pynini.Fst:
    return pynutil.add_weight(_map(*pairs, *((second, first) for first, second in pairs)), FUZZY_COST)


def spelling_grammar(fuzzy: bool) -> pynini.Fst:
    """From what is typed to standard letters, with v for ü, followed by a tone digit that is 0 for no tone."""
    letters = _any(_LETTERS).star
    umlaut = _map(("u\u0308", "v"), ("u:", "v"))
    plain = (_any(_LETTERS) | umlaut).star
    marked = pynini.union(
        *(
            plain + (_any("aeiouv") | umlaut) + _map((mark, "")) + plain + _map(("", str(tone)))
            for tone, mark in enumerate(TONE_MARKS, 1)
        )
    )
    toned = marked | (plain + (_any("12345") | _map(("", "0"), ("0", "5"))))
    tone = _any("012345")
    # After j, q, x and y an ü is written u; and nothing is spelt lue or nue, so those can only mean lüe and nüe.
    rounded = (_any("jqxy") + _map(("v", "u")) + letters) | (_any("ln") + _map(("ue", "ve")))
    whole = toned @ ((letters | rounded) + tone)
    if fuzzy:
        whole @= _confusions(FUZZY_INITIALS).ques + letters + tone
        whole @= letters + _confusions(FUZZY_FINALS).ques + tone
    initial = _any(_LETTERS) | (_any("zcs") + _text("h"))
    abbreviated = pynutil.add_weight(initial + pynutil.insert(letters + "0"), INITIAL_COST)
    # The tone digit of wanr2 belongs to wan, where it cannot be read any more, so it is dropped.
    final_r = pynutil.add_weight(_map(("r", "er0")) + pynutil.delete(tone).ques, FINAL_R_COST)
    return (_map((BREAK, "")).ques + (whole | abbreviated)) | final_r


def build_speller(syllables: Syllables) -> Lexicon:
    """The grammar as a trie over code points. Its second layer is the fuzzy one."""
    standard = pynini.string_map(
        (f"{base}{tone}", f"[{1 + number * TYPED_TONES + tone}]")
        for number, base in enumerate(syllables.bases)
        for tone in range(TYPED_TONES)
    )
    costs: dict[tuple[tuple[int, ...], int], list[float]] = {}
    for layer in (0, 1):
        paths = (spelling_grammar(fuzzy=bool(layer)) @ standard).rmepsilon().paths()
        while not paths.done():
            pair = costs.setdefault((tuple(filter(None, paths.ilabels())), max(paths.olabels())), [np.inf, np.inf])
            pair[layer] = min(pair[layer], float(paths.weight()))
            paths.next()
    keys = sorted(costs)
    arcs, ends = build_trie(np.concatenate([typed for typed, _ in keys]), offsets([len(typed) for typed, _ in keys]))
    order = np.argsort(ends, kind="stable")
    weights = np.ascontiguousarray(np.array([costs[key] for key in keys])[order].T)
    return build_lexicon(arcs, ends[order], np.array([label for _, label in keys])[order], weights)


def spelling_fst(syllables: Syllables) -> pynini.Fst:
    """For composing by hand: any number of syllables, from code points to labels. No tone stands for every tone."""
    standard = pynini.string_map(
        (f"{base}{typed}", f"[{syllables.label(base, tone)}]")
        for base in syllables.bases
        for tone in range(1, TONES + 1)
        for typed in (0, tone)
    )
    return ((spelling_grammar(fuzzy=False) @ standard) | _map((" ", ""))).star.rmepsilon().arcsort("ilabel")
