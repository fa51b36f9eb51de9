"""Correcting transcripts: the converter's search over all that sounds like them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from multigram.conversion.scripts import to_simplified, to_traditional, traditional_lead
from multigram.conversion.search import Conversion
from multigram.fst.arrays import Array, code_points, locate, ranges, sum_by
from multigram.fst.engine import EXACT, Limits
from multigram.fst.lattice import Lattice
from multigram.results import Change
from multigram.speech.correction.channel import Channel
from multigram.speech.correction.hypotheses import Hypothesis, groups_of
from multigram.speech.correction.lattices import SoundLattices
from multigram.speech.correction.passages import Heard, Passage, heard_of, passage_of, simplified
from multigram.speech.weights import CorrectionWeights

_BATCH = 4000  # characters
_LIMITS = Limits(words=32, tokens=50, spread=10.0)
_NUMERALS = "〇零一二三四五六七八九十百千万亿两"


class Corrected(NamedTuple):
    """A text as it was, and with its changes made."""

    original: str
    text: str
    changes: list[Change]


class _Mended(NamedTuple):
    """The best path through a passage."""

    cost: float
    changes: list[tuple[int, str, float]]  # the place in the text, the new character, and its posterior


class Corrector:
    """Mends characters that sound right and are written wrong. It may be shared between threads."""

    def __init__(self, conversion: Conversion, channel: Channel = Channel()) -> None:  # noqa: B008
        self._conversion, self._channel, self._lattices = conversion, channel, SoundLattices(conversion, channel)
        self._search, self._known, effort = conversion.phonetic, conversion.characters.entries, conversion.least_effort
        self._effort = effort if effort.beam == EXACT else effort._replace(limits=_LIMITS)

    def correct(self, texts: Sequence[str], weights: CorrectionWeights, confidences: bool = False) -> list[Corrected]:
        """Correct each text. One that could be in either script is taken to be in that of the others.

        The changes have their posteriors only if `confidences` are asked for, which takes longer.
        """
        scripts = _in_traditional(texts)
        passages = [passage_of(simplified(text, script), self._known) for text, script in zip(texts, scripts)]
        mended = self._mended(passages, weights.boldness, confidences)
        return [_rewritten(text, own.changes, script) for text, own, script in zip(texts, mended, scripts)]

    def choose(
        self, lists: Sequence[list[Hypothesis]], weights: CorrectionWeights, confidences: bool = False
    ) -> list[Corrected]:
        """The best text for each sorted list of hypotheses, in the script of its first."""
        lists = [hypotheses or [Hypothesis("", 0.0)] for hypotheses in lists]
        groups = [groups_of(hypotheses, weights.scale, self._known) for hypotheses in lists]
        mended = iter(self._mended([group.passage for own in groups for group in own], weights.boldness, confidences))
        results = []
        for own, traditional in zip(groups, _in_traditional([hypotheses[0].text for hypotheses in lists])):
            found = [next(mended) for _ in own]
            costs = [group.cost + self._channel.unread * group.unread - weights.bonus * group.length for group in own]
            best = int(np.argmin([cost + path.cost for cost, path in zip(costs, found)]))
            text = own[best].text
            if best and (lead := traditional_lead(text)) and (lead > 0) != traditional:
                text = to_traditional(text) if traditional else to_simplified(text)
            results.append(_rewritten(text, found[best].changes, traditional))
        return results

    def _mended(self, passages: list[Passage], boldness: float, confidences: bool) -> list[_Mended]:
        """The best path through each passage."""
        pieces = [list(passage.pieces()) for passage in passages]
        batches = _batches(piece for own in pieces for piece in own)
        found = (mended for batch in batches for mended in self._in_two_passes(batch, boldness, confidences))
        parts = [[next(found) for _ in own] for own in pieces]
        return [_Mended(sum(p.cost for p in own), [change for p in own for change in p.changes]) for own in parts]

    def _in_two_passes(self, passages: list[Passage], boldness: float, confidences: bool) -> list[_Mended]:
        """A change that leaves a rare character stranded beside it has more likely hit a name than an error.

        So the passages that have one are searched again, with a surcharge there.
        """
        heard = heard_of(passages)
        numeral = np.isin(heard.codes, code_points(_NUMERALS))
        in_number = numeral & (np.roll(numeral, 1) | np.roll(numeral, -1))
        heard.surcharges[:] += self._channel.unknowable * in_number - boldness
        found, doubted = self._best(heard, confidences)
        if len(again := np.unique(np.searchsorted(heard.bounds, doubted, "right") - 1)):
            heard.surcharges[doubted] += self._channel.name
            surcharges = heard.surcharges[ranges(heard.bounds[again], heard.bounds[again + 1])[0]]
            second = heard_of([passages[at] for at in again])._replace(surcharges=surcharges)
            for at, mended in zip(again.tolist(), self._best(second, confidences)[0]):
                found[at] = mended
        return found

    def _best(self, heard: Heard, confidences: bool) -> tuple[list[_Mended], Array]:
        """The best path through each passage, and the positions of the changed words that may be part of a name."""
        found = [_Mended(math.inf if len(heard.votes) else 0.0, []) for _ in heard.bounds[1:]]
        if not len(heard.votes):
            return found, np.zeros(0, int)
        lattice = self._lattices.lattice(heard, self._effort)
        paths, steps = self._search.paths(lattice, self._effort)
        for line, cost in zip(paths["line"].tolist(), paths["cost"].tolist()):
            found[line] = _Mended(cost, [])
        words = steps.compress(steps["entry"] >= 0)
        owners, positions, codes = self._lattices.characters(words)
        changed = codes != heard.codes[positions]
        at, codes = positions[changed], codes[changed]
        posteriors = self._posteriors(lattice, at, codes) if confidences else np.zeros(len(at))
        columns = np.searchsorted(heard.bounds, at, "right") - 1, heard.places[at], codes, posteriors
        for line, place, code, posterior in zip(*(column.tolist() for column in columns)):
            found[line].changes.append((place, chr(code), posterior))

        rare = self._conversion.converter.acceptor.priors[words["label"]] > self._channel.stranded
        stranded = np.zeros(len(heard.codes) + 1, bool)
        stranded[words["start"][rare & (words["end"] - words["start"] == 1)]] = True
        doubted = (stranded[words["start"] - 1] | stranded[words["end"]]) & (sum_by(owners, changed, len(words)) > 0)
        return found, positions[doubted[owners]]

    def _posteriors(self, lattice: Lattice, positions: Array, codes: Array) -> Array:
        """The share of all paths that has each character at its position."""
        is_word = lattice.edges["entry"] >= 0
        shares = self._search.engine.posteriors(lattice, self._effort.beam)[is_word]
        owners, all_positions, all_codes = self._lattices.characters(lattice.edges.compress(is_word))
        which = locate(positions << 32 | codes, all_positions << 32 | all_codes)
        return np.minimum(sum_by(which[which >= 0], shares[owners[which >= 0]], len(positions)), 1)


def _batches(passages: Iterable[Passage]) -> Iterator[list[Passage]]:
    batch, size = list[Passage](), 0
    for passage in passages:
        batch.append(passage)
        if (size := size + len(passage.places)) >= _BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _in_traditional(texts: Sequence[str]) -> list[bool]:
    leads = list(map(traditional_lead, texts))
    mostly = sum(np.sign(leads)) > 0
    return [lead > 0 if lead else bool(mostly) for lead in leads]


def _rewritten(text: str, changes: list[tuple[int, str, float]], traditional: bool) -> Corrected:
    """The text with its new characters, in its own script. Neighbours make one change, as sure as its weakest part."""
    if not changes:
        return Corrected(text, text, [])
    forms = list(simplified(text, traditional))
    for place, character, _ in changes:
        forms[place] = character
    written = to_traditional("".join(forms)) if traditional else "".join(forms)
    characters, joined = list(text), list[Change]()
    for place, _, confidence in changes:
        if written[place] != text[place]:
            characters[place], start, end = written[place], place, place + 1
            if joined and joined[-1].end == place:
                start, confidence = joined[-1].start, min(confidence, joined.pop().confidence)
            joined.append(Change(start, end, text[start:end], written[start:end], confidence))
    return Corrected(text, "".join(characters), joined)
