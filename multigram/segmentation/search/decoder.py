"""Searching a segmenter's cascade: the beams, and paths as words."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, offsets
from multigram.fst.engine import EXACT, Engine, LazyEngine
from multigram.fst.engine_names import engine_named
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import UNSCORED, Lattice, Paths, Text
from multigram.fst.search.spans import SLACK, Expander
from multigram.limits import MAX_NBEST
from multigram.lm.crf.scoring import ALL_PATHS, BEST_PATH, BEST_TAGS, BEST_WORDS, weigh_words
from multigram.results import Forbidden, Path, Score, Word, best_words, require_paths
from multigram.segmentation.search.long_lines import LongLine, best_in_windows, extended_in_windows, is_long
from multigram.segmentation.search.nbest_beams import NBestBeams
from multigram.segmentation.search.regrouping import distinct, in_order, in_text, returned, taken
from multigram.segmentation.search.word_rules import (
    NO_RULES,
    Rules,
    WordRules,
    with_names_joined,
    without_removed,
    word_rules,
)
from multigram.segmentation.segmenter import Segmenter

if TYPE_CHECKING:
    from multigram.segmentation.search.index_words import Indexer
    from multigram.segmentation.search.short_lines import LineSearch, Spans
    from multigram.segmentation.search.string_rules import StringRule

# Beams are in nats. docs/speed.md has the search errors that they leave.
BEAM = 8.0  # for the word lattice
WEIGHTED_BEAM = 6.0  # Discriminative weights tell paths apart before pruning does, so a narrower one loses as little.
SEARCH_SHARE = 0.75  # The search over G, whose costs are not look-ahead, needs only this part of it.
SUM_BEAM = 14.0  # for probabilities that are summed over paths, to which many small ones add
_SENTENCES = 500  # in a batch


def check_nbest(n: int) -> None:
    """Refuse a number of paths outside the limits."""
    if not 1 <= n <= MAX_NBEST:
        raise DataError(f"the number of paths must be from 1 to {MAX_NBEST:,}, not {n}")


class Decoder:
    """A segmenter on an engine, under the user's rules. It may be shared between threads and sent to workers."""

    def __init__(
        self, segmenter: Segmenter, engine: str = "lazy", beam: float | None = None, rules: Rules = NO_RULES
    ) -> None:
        if beam is None:
            beam = WEIGHTED_BEAM if segmenter.weights else BEAM
        if not beam > 0:
            raise DataError(f"the beam must be above zero, not {beam}")
        self.segmenter, self.engine_name, self.beam, self.rules = segmenter, engine, float(beam), rules
        self.engine: Engine = engine_named(engine)(segmenter.cascade)
        self._sure_share = segmenter.weights.sure_share if segmenter.weights else EXACT
        rules.check(segmenter)

    def __reduce__(self) -> tuple[Any, ...]:
        return Decoder, (self.segmenter, self.engine_name, self.beam, self.rules)

    @cached_property
    def generative(self) -> "Decoder":
        """The same search without discriminative weights, and with no rule but the removal of words."""
        rules = Rules(self.rules.removed)
        plain = Decoder(self.segmenter.generative, self.engine_name, max(self.beam, BEAM), rules)
        plain.engine = self.engine  # It is over the same cascade, and may have indexed it already.
        return plain

    @cached_property
    def _word_rules(self) -> WordRules:
        return word_rules(self.segmenter, self.rules)

    @cached_property
    def _untagged(self) -> Array:
        return np.zeros_like(self.segmenter.entry_tags)

    def index_meanwhile(self) -> None:
        """Index the machines on another thread, while this one indexes the weights and reads its first text."""

        def index() -> None:
            with suppress(Exception):  # The search will meet the same fault, and report it.
                _ = self.segmenter.cascade.acceptor.tables, self._expander

        if isinstance(self.engine, LazyEngine) and self.segmenter.weights:
            threading.Thread(target=index).start()

    @cached_property
    def _expander(self) -> Expander:
        lazy = self.engine if isinstance(self.engine, LazyEngine) else LazyEngine(self.segmenter.cascade)
        return lazy.sure_expander if self._sure_share < EXACT else lazy.expander

    def lattice(self, text: Text, beam: float | None = None, spread: float = EXACT, goal: int = ALL_PATHS) -> Lattice:
        """The words that each line may hold.

        An edge is kept if the best path through it, by look-ahead costs, is within `beam` nats of the line's best, and
        if it is within `spread` of the best edge with the same span. A `goal` short of all paths saves work: gaps that
        the weights for units are sure of are not searched, and words that cannot matter are not weighed.
        """
        beam = self.beam if beam is None else beam
        lattice = self._expanded(text, beam, spread, goal)
        if self.rules.removed:
            unpruned = partial(self._expanded, beam=EXACT, spread=min(spread, beam + SLACK), goal=ALL_PATHS)
            priors = self.segmenter.cascade.acceptor.priors
            lattice = without_removed(self._word_rules, text, lattice, unpruned, priors, beam + SLACK)
        return lattice

    def _expanded(self, text: Text, beam: float, spread: float, goal: int) -> Lattice:
        lattice = self.engine.expand(text, beam, spread, EXACT if goal == ALL_PATHS else beam * self._sure_share)
        if self.segmenter.scorer:
            weigh_words(self.segmenter.scorer, text, lattice, goal)
        return lattice

    def ruled_lattice(
        self, text: Text, beam: float, spread: float = EXACT, goal: int = ALL_PATHS
    ) -> tuple[Lattice, Array | None]:
        """The lattice under the user's acceptors. If they split positions, also the one in the text of each."""
        if not (self.rules.acceptors and len(text.units)):
            return self.lattice(text, beam, spread, goal), None
        unpruned = partial(self.lattice, beam=EXACT, spread=min(spread, beam + SLACK))
        return self._string_rule.split(text, unpruned, self.segmenter.cascade.acceptor.priors, beam + SLACK)

    @cached_property
    def _string_rule(self) -> "StringRule":
        from multigram.segmentation.search.string_rules import StringRule

        return StringRule(self.rules.acceptors)

    def _paths_through(
        self, text: Text, search: Callable[[Lattice], Paths], beam: float, spread: float = EXACT, goal: int = ALL_PATHS
    ) -> Paths:
        lattice, positions = self.ruled_lattice(text, beam, spread, goal)
        paths = search(lattice)
        return paths if positions is None else Paths(paths.paths, in_text(paths.steps, positions))

    def best(self, text: Text, tags: bool = True) -> Paths:
        """The best path of every line. Its true cost needs `nbest`, and without `tags` only its words are right."""
        best = partial(self._best, goal=BEST_TAGS if tags else self._words_goal)
        paths = self._by_length(text, best, lambda line: best_in_windows(best, line))
        return with_names_joined(self._word_rules, text, paths) if self.rules.join_names else paths

    @cached_property
    def _words_goal(self) -> int:
        remembers_one_label = len(self.segmenter.cascade.acceptor.tables.costs) > 0 if self.segmenter.weights else False
        return BEST_WORDS if remembers_one_label and not self.rules.join_names else BEST_TAGS

    def _best(self, text: Text, goal: int = BEST_TAGS) -> Paths:
        viterbi = partial(self.engine.best, beam=self.beam * SEARCH_SHARE)
        paths = self._paths_through(text, viterbi, self.beam, goal=goal)
        if len(paths.paths) == len(text.bounds) - 1:
            return paths
        # An unsmoothed model forbids some transitions, so pruning can lose every path.
        lines = np.setdiff1d(np.arange(len(text.bounds) - 1), paths.paths["line"])
        found = self._paths_through(text.select(lines), partial(self.engine.best, beam=EXACT), EXACT)
        return in_order([paths, returned(found, text, lines)])

    def nbest(self, text: Text, n: int, tags: bool) -> Paths:
        """The `n` best segmentations, or taggings, of every line.

        Paths that become alike when their names are joined count as one, so there may be fewer than `n`.
        """
        check_nbest(n)
        keys, spread = (self.segmenter.entry_tags, EXACT) if tags else (self._untagged, self.beam * SEARCH_SHARE)
        goal = BEST_PATH if n == 1 else ALL_PATHS  # One path is the one that `best` finds.

        def of_lines(text: Text) -> Paths:
            beams, parts = NBestBeams(text, n, tags, self.beam), []
            while len(beams.waiting):
                lines, beam = beams.take()
                search = partial(self.engine.nbest, keys=keys, n=n, beam=beam)
                try:
                    found = self._paths_through(text.select(lines), search, beam, spread, goal)
                except Forbidden as error:
                    raise Forbidden(int(lines[error.line])) from None
                parts.append(returned(found, text, lines, beams.settle(lines, beam, found)))
            return in_order(parts) if parts else self._best(text)

        def of_long_line(line: Text) -> Paths:
            # Its steps are held beside those of other lattices, so they need all of their weights.
            best = best_in_windows(lambda window: self._best(window, BEST_PATH), line)
            _, beam = NBestBeams(line, n, tags, self.beam).take()
            return self._long_line(line, best, beam, spread).nbest(keys, n) if len(best.paths) else best

        paths = self._by_length(text, of_lines, of_long_line)
        if not self.rules.join_names:
            return paths
        return distinct(with_names_joined(self._word_rules, text, paths), self.segmenter.entry_tags if tags else None)

    def _by_length(self, text: Text, of_lines: Callable[[Text], Paths], of_long_line: Callable[[Text], Paths]) -> Paths:
        """Search the usual lines together, and each very long one by itself."""
        long = is_long(text)
        if not long.any() or self.rules.acceptors:  # An acceptor must read the whole line.
            return of_lines(text)
        if len(long) == 1:
            return of_long_line(text)
        groups = _groups_by_length(text)
        searches = [of_lines] + [of_long_line] * (len(groups) - 1)
        return in_order([returned(search(text.select(lines)), text, lines) for search, lines in zip(searches, groups)])

    def scores(self, text: Text) -> list[Score]:
        """The log probability of every line, by the generative model. It is minus infinity if there is no path."""
        text, decoder, beam = text._replace(scores=UNSCORED), self.generative, max(self.beam, SUM_BEAM)
        long, (best, totals) = is_long(text), np.full((2, len(text.bounds) - 1), np.inf)
        short = np.flatnonzero(~long)
        lattice = decoder.lattice(text.select(short) if long.any() else text, beam)
        paths = self.engine.best(lattice, beam).paths
        best[short[paths["line"]]], totals[short] = paths["cost"], self.engine.totals(lattice, beam)
        for number in np.flatnonzero(long)[:, None]:
            found = decoder.best(line := text.select(number))
            if len(found.paths):
                parts = decoder._long_line(line, found, beam, EXACT)
                best[number] = parts.best_cost()
                totals[number] = best[number] - parts.surplus()
        totals = np.minimum(totals, best)
        return list(map(Score, (-best).tolist(), (-totals).tolist(), (np.diff(text.bounds) - 1).tolist()))

    def _long_line(self, line: Text, best: Paths, beam: float, spread: float) -> LongLine:
        return LongLine(line, best.steps, self.engine, lambda window: self.lattice(window, beam, spread), beam)

    def analyse(self, lines: list[str], n: int | None = None, tags: bool = False) -> list[list[Path]]:
        """The `n` best paths of each raw line. Without `n`, the best, and no posterior."""
        text = self.segmenter.read(lines)
        return self.analyses(lines, text, self.best(text) if n is None else self.nbest(text, n, tags))

    def cut(self, lines: list[str]) -> list[list[str]]:
        """The words of each raw line, as plain strings."""
        text, whole = self.segmenter.read(lines), "\n".join(lines)
        paths, steps = self.best(text, tags=False)
        require_paths(len(paths) == len(lines))
        starts, ends = text.units["start"][steps["start"]].tolist(), text.units["end"][steps["end"] - 1].tolist()
        words = [whole[start:end] for start, end in zip(starts, ends)]
        return [words[first:last] for _, first, last, _, _ in paths.tolist()]

    def tag(self, lines: list[str]) -> list[list[Word]]:
        """The words of each raw line, with their tags and offsets."""
        return list(map(best_words, self.analyse(lines)))

    def index_words(self, lines: list[str]) -> list[list[Word]]:
        """The same in search mode."""
        text = self.segmenter.read(lines)
        return list(map(best_words, self.analyses(lines, text, self.with_index_words(text, self.best(text)))))

    def with_index_words(self, text: Text, best: Paths) -> Paths:
        """The best path of every line, with the words that search mode adds to it."""
        from multigram.segmentation.search.index_words import with_index_words

        def extend(text: Text, best: Paths) -> Paths:
            return with_index_words(self._indexer, text, self.lattice(text, min(self.beam, BEAM), goal=BEST_TAGS), best)

        def of_lines(lines: Array) -> Paths:
            some, paths = taken(best, text, lines)
            return extended_in_windows(extend, some, paths) if is_long(some).any() else extend(some, paths)

        if not is_long(text).any():
            return extend(text, best)
        return in_order([returned(of_lines(lines), text, lines) for lines in _groups_by_length(text)])

    @cached_property
    def _indexer(self) -> "Indexer":
        from multigram.segmentation.search.index_words import indexer_of

        return indexer_of(self.segmenter, self._expander, self._word_rules)

    # One string at a time. Each gives what the method for many lines would, sooner.

    def cut_line(self, line: str) -> list[str]:
        """As `cut`."""
        if self._line_search and (spans := self._line_search.best(line, self._words_goal)):
            return [line[start:end] for start, end, _ in spans]
        return self.cut([line])[0]

    def tag_line(self, line: str) -> list[Word]:
        """As `tag`."""
        if self._line_search and (spans := self._line_search.best(line, BEST_TAGS)):
            return self._words(line, spans)
        return self.tag([line])[0]

    def index_line(self, line: str) -> list[Word]:
        """As `index_words`."""
        return self._words(line, self.index_spans(line))

    def index_spans(self, line: str) -> "Spans":
        """The same as numbers."""
        if self._line_search and (spans := self._line_search.best(line, BEST_TAGS, index_words=True)):
            return spans
        return ((start, end, self.segmenter.tags.index(tag)) for _, tag, start, end in self.index_words([line])[0])

    @cached_property
    def _line_search(self) -> "LineSearch | None":
        if self.rules.acceptors or not isinstance(self.engine, LazyEngine):
            return None
        from multigram.segmentation.search.short_lines import Beams, LineSearch

        beams = Beams(self.beam, self.beam * self._sure_share, self.beam * SEARCH_SHARE)
        return LineSearch(self.segmenter, self._indexer, beams)

    def _words(self, line: str, spans: "Spans") -> list[Word]:
        tags, make = self.segmenter.tags, tuple.__new__  # It is twice as quick as `Word`'s own constructor.
        return [make(Word, (line[start:end], tags[tag], start, end)) for start, end, tag in spans]

    def tag_stream(self, sentences: Iterable[list[str]]) -> Iterator[tuple[list[str], list[str]]]:
        """Each sentence of given words that has a path, with its tags."""
        sentences = iter(sentences)
        while batch := list(islice(sentences, _SENTENCES)):
            paths, steps = self.best(self.segmenter.read_words(batch))
            tags = [self.segmenter.tags[tag] for tag in self.segmenter.entry_tags[steps["entry"]].tolist()]
            yield from ((batch[line], tags[first:last]) for line, first, last, _, _ in paths.tolist())

    def analyses(self, lines: list[str], text: Text, paths: Paths) -> list[list[Path]]:
        """The paths of each line as words."""
        result: list[list[Path]] = [[] for _ in lines]
        for number, path in zip(paths.paths["line"].tolist(), self._paths(lines, text, paths)):
            result[number].append(path)
        return result

    def _paths(self, lines: list[str], text: Text, paths: Paths) -> Iterator[Path]:
        origins = offsets([len(line) + 1 for line in lines])
        origin = origins[np.searchsorted(text.bounds, paths.steps["start"], "right") - 1]
        starts = (text.units["start"][paths.steps["start"]] - origin).tolist()
        ends = (text.units["end"][paths.steps["end"] - 1] - origin).tolist()
        tags = list(map(self.segmenter.tags.__getitem__, self.segmenter.entry_tags[paths.steps["entry"]].tolist()))
        for number, first, last, cost, posterior in paths.paths.tolist():
            line, spans = lines[number], zip(tags[first:last], starts[first:last], ends[first:last])
            yield Path([Word(line[start:end], tag, start, end) for tag, start, end in spans], cost, posterior)


def _groups_by_length(text: Text) -> list[Array]:
    """The numbers of the usual lines, and then of each very long one."""
    long = is_long(text)
    return [np.flatnonzero(~long), *np.flatnonzero(long)[:, None]]
