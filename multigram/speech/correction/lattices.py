"""The word lattice of all that sounds like a transcript, priced by a noisy channel.

I offers the syllables near each written character, and the converter's lexicon turns them into words. Each word then
pays for every character in which it differs from what was written.
"""

import sys

import numpy as np

from multigram.conversion.effort import Effort
from multigram.conversion.search import Conversion
from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, code_points, cost_of, joined, locate, offsets, ranges, sum_by, table
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import EDGE, Graph, Lattice
from multigram.speech.correction.channel import Channel
from multigram.speech.correction.passages import BREAK, Heard
from multigram.speech.correction.sounds import Sounds

_CODES = sys.maxunicode + 1
_UNUSED_SHARE = 1e-8  # of running text, for a character that no word holds
_REMOVED_COST = 50.0  # of keeping a character that the user has taken out of the model, where nothing sounds like it
_CHEAPEST = 0.5  # However bold the user is, a change is never free.
_PRONOUNS = "他她它"


class SoundLattices:
    """Builds the lattices for one conversion."""

    def __init__(self, conversion: Conversion, channel: Channel) -> None:
        self._conversion, self._channel = conversion, channel
        self._search, self._sounds = conversion.phonetic, Sounds(conversion, channel.sounds)

    def lattice(self, heard: Heard, effort: Effort) -> Lattice:
        """The likely words over each passage. The passage as it stands is always among the candidates."""
        graph, own_costs = self._graph(heard)
        matched = self._search.engine.match(graph, effort.limits).edges
        breaks, words = matched.compress(matched["entry"] < 0), matched.compress(matched["entry"] >= 0)
        edges = joined([breaks, self._priced(words, heard, own_costs), self._lone(heard, graph)])
        edges["cost"] += self._channel.word
        edges = edges.take(np.argsort(edges["end"], kind="stable"))
        lattice = Lattice(edges, np.searchsorted(edges["end"], heard.bounds, "right"), heard.bounds)
        return self._search.likely(lattice, graph, effort)

    def characters(self, edges: Array) -> tuple[Array, Array, Array]:
        """For each character of some words: the index of its edge, its position, and its code point."""
        codes, bounds = self._spellings
        words = self._search.entry_words[edges["entry"]]
        places, owners = ranges(bounds[words], bounds[words + 1])
        return owners, places + (edges["start"] - bounds[words])[owners], codes[places]

    def _graph(self, heard: Heard) -> tuple[Graph, Array]:
        """I, and for each vote the cost there of its character's own syllable."""
        votes = heard.votes
        owners, labels, distances = self._sounds.near(votes["code"])
        positions, costs = votes["position"][owners], distances + votes["cost"][owners]
        names, places = np.unique(positions << 32 | labels, return_inverse=True)
        least, own_costs = np.full(len(names), np.inf), np.zeros(len(votes))
        np.minimum.at(least, places, costs)
        own_costs[owners[distances == 0]] = least[places[distances == 0]]
        closing = np.append(heard.codes == ord(BREAK), False)
        breaks, sources = np.flatnonzero(closing), names >> 32
        arcs = joined(
            [
                table(ARC, source=breaks, label=END, target=breaks + 1),
                table(ARC, source=sources, label=names & 0xFFFFFFFF, target=sources + 1, cost=least),
            ]
        )
        arcs = arcs.take(np.argsort(arcs["source"], kind="stable"))
        graph = Graph(arcs, heard.bounds, np.zeros(len(closing), np.int32))
        self._search.set_layers(graph, closing, ~closing)
        return graph, own_costs

    def _priced(self, edges: Array, heard: Heard, own_costs: Array) -> Array:
        """The words with the price of their changes. One that changes nothing does not pay for its reading."""
        votes, bounds, words = heard.votes, self._spellings[1], self._search.entry_words[edges["entry"]]
        fits = bounds[words + 1] - bounds[words] == edges["end"] - edges["start"]  # a character for each syllable
        edges, words = edges.compress(fits), words[fits]
        owners, positions, codes = self.characters(edges)
        vote = locate(votes["position"] * _CODES + votes["code"], positions * _CODES + codes)
        prices = self._prices(heard, positions, codes)
        prices = np.where(vote < 0, prices, np.minimum(prices, (votes["cost"] - own_costs)[vote]))

        changes, prices, voted = (sum_by(owners, each, len(edges)) for each in (vote < 0, prices, votes["cost"][vote]))
        costs = edges["cost"] + np.where(
            changes > 1, np.maximum(prices - self._channel.further * (changes - 1), _CHEAPEST), prices
        )
        as_written = self._conversion.converter.costs[edges["layer"], words] + voted
        edges["cost"] = np.where(changes > 0, costs, np.minimum(costs, as_written))
        return edges.compress((changes > 0) | (edges["end"] - edges["start"] > 1))

    def _prices(self, heard: Heard, positions: Array, codes: Array) -> Array:
        """What it costs to put each of these characters in place of the one that was written."""
        channel, rarities, written = self._channel, self._rarities, heard.codes[positions]
        prices = channel.change + channel.written_rarity * rarities[written] - channel.new_rarity * rarities[codes]
        prices = np.maximum(prices, channel.least) + heard.surcharges[positions]
        pronouns = np.flatnonzero(np.isin(heard.codes, code_points(_PRONOUNS))[positions])
        prices[pronouns] += channel.unknowable * np.isin(codes[pronouns], code_points(_PRONOUNS))
        return np.maximum(prices, _CHEAPEST)

    def _lone(self, heard: Heard, graph: Graph) -> Array:
        """Each written character as a word of its own, however rare it is among its homophones."""
        converter, votes = self._conversion.converter, heard.votes
        distinct, places = np.unique(votes["code"], return_inverse=True)
        own = [self._lone_entries(chr(code)) for code in distinct.tolist()]
        bounds = offsets(list(map(len, own)))
        picks, owners = ranges(bounds[places], bounds[places + 1])
        entries, starts = np.array([entry for row in own for entry in row], int)[picks], votes["position"][owners]
        layers = graph.layers[starts]
        costs = np.minimum(converter.costs[layers, converter.entry_words[entries]], _REMOVED_COST)
        costs, labels = costs + votes["cost"][owners], converter.lexicon.labels[entries]
        return table(EDGE, start=starts, end=starts + 1, label=labels, entry=entries, layer=layers, cost=costs)

    def _lone_entries(self, character: str) -> list[int]:
        """One entry for each word that the character is."""
        entries = [entry for entry, _ in self._conversion.characters.entries[character]]
        return list(dict(zip(self._search.entry_words[entries].tolist(), entries)).values())

    @cached_property
    def _spellings(self) -> tuple[Array, Array]:
        """The code points of all words, and the bounds of each word among them."""
        words = self._search.words
        return code_points("".join(words)), offsets(np.fromiter(map(len, words), np.int64, len(words)))

    @cached_property
    def _rarities(self) -> Array:
        """For each code point, the negative logarithm of its share of running text."""
        converter, (codes, bounds) = self._conversion.converter, self._spellings
        shares = np.exp(-converter.acceptor.priors[converter.labels] - np.maximum(converter.costs[0], 0))
        counts = np.bincount(codes, np.repeat(shares, np.diff(bounds)), _CODES)
        return cost_of(counts / counts.sum() + _UNUSED_SHARE).astype(np.float32)
