"""What may have been said where a recogniser wrote a character, and what it costs to believe so."""

import numpy as np

from multigram.conversion.search import Conversion
from multigram.fst.arrays import Array, offsets, ranges
from multigram.fst.first_use import cached_property
from multigram.grammars.pinyin.schemes import confusions, split_base
from multigram.grammars.pinyin.syllables import TONES, bases_of, labels_of
from multigram.speech.correction.channel import SoundCosts

# Sounds that differ in one feature, such as aspiration, a glide or a final n. The members of a group are all alike.
_SIMILAR_INITIALS = "b p, d t, g k, j q, z c, zh ch, q x, c s, ch sh, f h, k h, l r, m n, b d, r y, l y, w m, b f"
_SIMILAR_FINALS = (
    "a an ai, a ang ao, ao ou, ou ong, ou u, u uo, e uo, e en, ei en, ei ai, eng ong, eng ang, i in, i ing, i ie, "
    "ie ian, ian in, ia ian, ia iang iao, iao iu, u un, u ue, i u, i v, ui ei, ui un, uan un, uan an, uang ang, "
    "ua uan uai, ua uang, un ong, un en, ue uan, ue ie, uan ian"
)
_REMOVED = 1000.0  # in place of the infinite cost of a word that the user has taken out


class Sounds:
    """The syllables near each of a converter's characters."""

    def __init__(self, conversion: Conversion, costs: SoundCosts) -> None:
        self._converter, self._entries, self._costs = conversion.converter, conversion.characters.entries, costs
        self._near: dict[int, tuple[Array, Array]] = {}

    def near(self, codes: Array) -> tuple[Array, Array, Array]:
        """For some characters: an index into them, a syllable's label, and its cost. Each one's labels are sorted."""
        distinct, places = np.unique(codes, return_inverse=True)
        rows = [self._near_one(code) for code in distinct.tolist()]
        bounds = offsets([len(labels) for labels, _ in rows])
        picks, owners = ranges(bounds[places], bounds[places + 1])
        labels, costs = (np.concatenate(column)[picks] for column in zip(*rows, (np.zeros(0, int), np.zeros(0))))
        return owners, labels, costs

    def _near_one(self, code: int) -> tuple[Array, Array]:
        if code not in self._near:
            entries, labels = np.array(self._entries[chr(code)]).T
            readings = np.minimum(self._converter.lexicon.costs[0, entries], _REMOVED)
            spoken = bases_of(labels) < len(self._base_costs)
            bases, readings = bases_of(labels[spoken]), readings[spoken] - readings.min()
            tones = labels[spoken] - labels_of(bases)[:, 0]
            by_base = readings[:, None] + self._base_costs[bases]
            by_tone = self._costs.tone * (tones[:, None] != np.arange(TONES))
            costs = (by_base[:, :, None] + by_tone[:, None, :]).min(axis=0, initial=np.inf)  # [said base, said tone]
            offered = costs <= self._costs.most
            self._near[code] = labels_of(np.arange(len(costs)))[offered], costs[offered]
        return self._near[code]

    @cached_property
    def _base_costs(self) -> Array:
        """[written base, said base]"""
        numbers = self._converter.reader.syllables.numbers
        costs = np.full((len(numbers), len(numbers)), np.inf)
        initials, finals = _neighbours(_SIMILAR_INITIALS), _neighbours(_SIMILAR_FINALS)
        for base, number in numbers.items():
            initial, final = split_base(base)
            similar = [other + final for other in initials.get(initial, ())]
            similar += [initial + other for other in finals.get(final, ())]
            for others, cost in (similar, self._costs.similar), (confusions(base), self._costs.fuzzy), ([base], 0):
                costs[number, [numbers[other] for other in others if other in numbers]] = cost
        return costs


def _neighbours(groups: str) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for group in map(str.split, groups.split(",")):
        for sound in group:
            found.setdefault(sound, set()).update(group)
    return found
