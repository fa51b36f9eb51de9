"""Decoding a CTC model's frames: one more I in front of the converter's search."""

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise, product
from typing import Any, NamedTuple

import numpy as np
import regex

from multigram.conversion.effort import Effort
from multigram.conversion.scripts import to_traditional
from multigram.errors import DataError
from multigram.fst.arrays import Array
from multigram.fst.engine import EXACT, NO_LIMITS, Limits
from multigram.fst.lattice import Graph, Lattice
from multigram.grammars.speech.tokens import Tokens
from multigram.results import TimedWord, Transcript, require_paths
from multigram.segmentation.search.decoder import check_nbest
from multigram.speech.decoding.frames import Segment, segments_of
from multigram.speech.decoding.matrices import blocks_of
from multigram.speech.decoding.token_graph import TokenGraph, token_graph
from multigram.speech.decoding.vocabularies import Vocabulary
from multigram.speech.decoding.word_lattices import best_timing, confidence, distinct_paths, names_of
from multigram.speech.weights import FRAME_SHIFT, DecodingWeights

_UNSPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=Complex_Context}\p{P}ー]")
_MOST_EXACT_POSITIONS = 300
_ATTEMPTS = 3  # at a list of texts
_WIDENING = 5.0  # nats more, when the beam was too narrow to fill it


class Pruning(NamedTuple):
    """How far behind the best, in nats, the decoder still looks."""

    beam: float = 6.0  # in the search for words
    sound_beam: float = 15.0  # for tokens and syllables, before any word is known and before the scale
    limits: Limits = Limits(words=24, tokens=100)

    @property
    def effort(self) -> Effort:
        """That of the search for the best path."""
        return Effort(None, self.beam, self.limits)

    def with_beam(self, beam: float | None) -> "Pruning":
        """What `--beam` makes of it."""
        return (
            self
            if beam is None
            else Pruning(beam, self.sound_beam * beam / self.beam, NO_LIMITS if beam == EXACT else self.limits)
        )


class _Reading(NamedTuple):
    """A text of some frames. Its times are frames too."""

    words: list[TimedWord]
    cost: float
    posterior: float


class FrameDecoder:
    """Finds the words of a recogniser's frames. It may be shared between threads."""

    def __init__(self, vocabulary: Vocabulary, tokens: Tokens, pruning: Pruning) -> None:
        self.tokens, self._vocabulary, self._search, self._pruning = tokens, vocabulary, vocabulary.search, pruning

    def segments(self, blocks: Iterable[Array]) -> Iterator[Segment]:
        """The stretches of a matrix that are searched one by one."""
        return segments_of(blocks, self.tokens.blank)

    def segments_in(self, matrix: Any) -> Iterator[Segment]:
        """The same for an array or a tensor."""
        return self.segments(blocks_of(matrix, len(self.tokens)))

    def decode(
        self,
        segments: Iterable[Segment],
        weights: DecodingWeights,
        n: int | None = None,
        frame_shift: float = FRAME_SHIFT,
        traditional: bool = False,
    ) -> list[Transcript]:
        """The `n` best texts of one matrix. Without `n` there is the best alone, with no posterior and no confidences.

        Raises:
            DataError: The frames are faulty, or `n` or `frame_shift` is out of range.
        """
        if n is not None:
            check_nbest(n)
        if not 0 < frame_shift < math.inf:
            raise DataError(f"the frame shift must be a number of seconds above zero, not {frame_shift}")
        lists = (self._segment_list(segment, weights, n) for segment in segments)
        return [_written(*path, frame_shift, traditional) for path in _best_combinations(lists, n or 1)]

    def _segment_list(self, segment: Segment, weights: DecodingWeights, n: int | None) -> list[_Reading]:
        sound_beam, effort = weights.scale * self._pruning.sound_beam, self._pruning.effort
        heard = token_graph(segment.regrets, self._vocabulary.roles, weights.scale, sound_beam)
        if effort.beam == EXACT and len(heard.frames) > _MOST_EXACT_POSITIONS:
            raise DataError("a beam of inf tries every alignment, and suits only a few frames; give one such as 10")
        words_of = partial(self._vocabulary.lattice, heard.graph, beam=sound_beam, bonus=weights.bonus)
        if n is None:
            paths, steps = self._search.paths(words_of(effort)[0], effort)
            found = [_Reading(self._words(steps, heard, segment), cost, 0.0) for cost in paths["cost"].tolist()]
        else:
            effort = effort.for_list(n)
            for _ in range(_ATTEMPTS):
                found, has_more_paths = self._list(*words_of(effort), heard, segment, effort, n)
                if len(found) == n:
                    break
                effort = effort.widened()._replace(beam=effort.beam + _WIDENING * (not has_more_paths))
        require_paths(found)
        return [reading._replace(cost=reading.cost + weights.scale * float(segment.least_cost)) for reading in found]

    def _list(
        self, lattice: Lattice, graph: Graph, heard: TokenGraph, segment: Segment, effort: Effort, n: int
    ) -> tuple[list[_Reading], bool]:
        """Up to `n` distinct texts, and whether the lattice has more paths than were looked at.

        A text's posterior is that of the paths that were found for it.
        """
        search, edges = self._search, lattice.edges
        paths, best = search.paths(lattice, effort._replace(paths=None))
        if not len(paths):
            return [], False
        posteriors = search.engine.posteriors(lattice, effort.beam)
        on_best = np.isin(edges["start"], best["start"]) & np.isin(edges["entry"], best["entry"])
        likely = (posteriors > math.exp(-effort.beam)) | on_best | (edges["end"] == graph.bounds[-1])
        edges, posteriors = edges.compress(likely), posteriors[likely]
        texts, spans = self._texts(edges, heard), segment.first + heard.frames[[edges["start"], edges["end"]]]

        text_of, found = dict(zip(names_of(search, edges).tolist(), texts)), dict[str, _Reading]()
        strings = distinct_paths(search, edges, graph, effort)
        for names, cost, posterior in strings:
            if (text := _joined([text_of[name] for name in names if text_of[name]])) in found:
                found[text] = found[text]._replace(posterior=min(found[text].posterior + posterior, 1.0))
            elif len(found) < n:
                words = self._words(best_timing(search, edges, names), heard, segment)
                words = [word._replace(confidence=confidence(word, texts, spans, posteriors)) for word in words]
                found[text] = _Reading(words, cost, posterior)
        return list(found.values()), len(strings) == effort.paths

    def _texts(self, edges: Array, heard: TokenGraph) -> list[str]:
        """The word of each edge, or the foreign tokens that it passes through, if any."""
        words, numbers = self._search.words, self._search.entry_words[edges["entry"]].tolist()
        rows = zip(numbers, edges["entry"].tolist(), edges["end"].tolist())
        return [
            words[number] if entry >= 0 else self._passed(heard.passing.get(end, ())) for number, entry, end in rows
        ]

    def _passed(self, tokens: Sequence[int]) -> str:
        return "".join(self.tokens.names[token] for token in tokens).replace("▁", " ").strip()

    def _words(self, steps: Array, heard: TokenGraph, segment: Segment) -> list[TimedWord]:
        """A word lasts from the first to the last frame of its edge in which the blank is not best."""
        sounding, words = np.flatnonzero(segment.regrets[:, self._vocabulary.roles.silent].min(axis=1) > 0), []
        spans = heard.frames[[steps["start"], steps["end"]]]
        for text, span, (first, last) in zip(self._texts(steps, heard), spans.T, np.searchsorted(sounding, spans).T):
            start, end = (sounding[first], sounding[last - 1] + 1) if first < last else span
            words += [TimedWord(text, segment.first + int(start), segment.first + int(end), 0.0)] if text else []
        return words


def _best_combinations(lists: Iterable[list[_Reading]], n: int) -> Iterator[_Reading]:
    """Of one reading from each list. Until the end, a combination holds its words as a linked list."""
    best: list[tuple[float, float, tuple[Any, ...]]] = [(0.0, 1.0, ())]
    for own in lists:
        longer = (
            (cost + new.cost, share * new.posterior, (old, new.words)) for (cost, share, old), new in product(best, own)
        )
        best = heapq.nsmallest(n, longer, key=lambda combination: combination[0])
    for cost, posterior, linked in best:
        pieces = []
        while linked:
            linked, piece = linked
            pieces.append(piece)
        yield _Reading([word for piece in reversed(pieces) for word in piece], cost, posterior)


def _written(
    words: list[TimedWord], cost: float, posterior: float, frame_shift: float, traditional: bool
) -> Transcript:
    texts = [word.text for word in words]
    if traditional:
        whole = to_traditional("".join(texts))
        texts = [whole[start:end] for start, end in pairwise(accumulate(map(len, texts), initial=0))]
    words = [
        TimedWord(text, round(start * frame_shift, 6), round(end * frame_shift, 6), confidence)
        for text, (_, start, end, confidence) in zip(texts, words)
    ]
    return Transcript(_joined(texts), words, cost, posterior)


def _joined(words: list[str]) -> str:
    """With a space between two words, unless the script of either has none."""
    spaces = (" " * (not _UNSPACED.search(one[-1] + other[0])) for one, other in pairwise(words))
    return "".join(space + word for space, word in zip(["", *spaces], words))
