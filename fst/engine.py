"""What an engine does, and the lazy one."""

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple

from multigram.fst.arrays import Array
from multigram.fst.cascade import Cascade
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import Expectation, Graph, Lattice, Paths, Text
from multigram.fst.search.expansion import expand
from multigram.fst.search.spans import Expander, expander_of
from multigram.fst.search.sure_words import with_common_words
from multigram.fst.search.viterbi import best_paths

if TYPE_CHECKING:
    from multigram.fst.search.matching import Matcher


class Limits(NamedTuple):
    """Pruning for graphs. It keeps vague input, which matches much of the lexicon, bounded in time and memory."""

    words: int  # the most edges kept between two positions, by cost and prior
    tokens: int  # the most words in progress kept between two positions, by the likeliest word that each can become
    spread: float = math.inf  # An edge this much worse than its span's best may be dropped too.


EXACT = math.inf
NO_LIMITS = Limits(1 << 30, 1 << 30)


class Engine(ABC):
    """Runs a cascade in two stages, I ∘ M ∘ T and then ∘ G, so that a model can reweight the lattice in between.

    A beam is in nats. An engine may prune less than it is allowed to.
    """

    def __init__(self, cascade: Cascade) -> None:
        self.cascade = cascade

    @abstractmethod
    def expand(self, text: Text, beam: float, spread: float = EXACT, margin: float = EXACT) -> Lattice:
        """The word lattices of strings.

        `spread` is a second beam, among the entries of one span. No word need cross a gap where the text's scores by
        themselves prefer a cut by `margin`.
        """

    @abstractmethod
    def match(self, graph: Graph, limits: Limits) -> Lattice:
        """The word lattices of graphs of candidates, without unknown words."""

    @abstractmethod
    def best(self, lattice: Lattice, beam: float) -> Paths:
        """The cheapest path of each line, without its posterior."""

    @abstractmethod
    def nbest(self, lattice: Lattice, keys: Array, n: int, beam: float) -> Paths:
        """The `n` cheapest paths of each line that differ in their spans or in the `keys` of their entries."""

    @abstractmethod
    def totals(self, lattice: Lattice, beam: float) -> Array:
        """-log of each line's probability, summed over its paths."""

    @abstractmethod
    def expect(self, lattice: Lattice, beam: float) -> Expectation:
        """The expected counts of edges and transitions."""

    def posteriors(self, lattice: Lattice, beam: float) -> Array:
        """The expected counts of edges alone."""
        return self.expect(lattice, beam).posteriors


class LazyEngine(Engine):
    """Composes on the fly in numba kernels. Those that segmenting does not need are imported when first called."""

    @cached_property
    def expander(self) -> Expander:
        """The indexed form of M and T."""
        return expander_of(self.cascade)

    @cached_property
    def sure_expander(self) -> Expander:
        """The same for expansion with a margin."""
        return with_common_words(self.expander, self.cascade.lexicon.arcs)

    @cached_property
    def _matcher(self) -> "Matcher":
        from multigram.fst.search.matching import matcher_of

        return matcher_of(self.cascade.lexicon, self.cascade.acceptor.priors)

    def expand(self, text: Text, beam: float, spread: float = EXACT, margin: float = EXACT) -> Lattice:
        return expand(self.sure_expander if margin < EXACT else self.expander, text, beam, spread, margin)

    def match(self, graph: Graph, limits: Limits) -> Lattice:
        from multigram.fst.search.matching import match_graph

        return match_graph(self._matcher, graph, *limits)

    def best(self, lattice: Lattice, beam: float) -> Paths:
        return best_paths(self.cascade.acceptor.tables, lattice, beam)

    def nbest(self, lattice: Lattice, keys: Array, n: int, beam: float) -> Paths:
        from multigram.fst.search.nbest import nbest_paths

        return nbest_paths(self.cascade.acceptor.tables, lattice, keys, n, beam)

    def totals(self, lattice: Lattice, beam: float) -> Array:
        from multigram.fst.search.forward_backward import total_costs

        return total_costs(self.cascade.acceptor.tables, lattice, beam)

    def expect(self, lattice: Lattice, beam: float) -> Expectation:
        from multigram.fst.search.forward_backward import expect

        return expect(self.cascade.acceptor.tables, len(self.cascade.acceptor.priors), lattice, beam)

    def posteriors(self, lattice: Lattice, beam: float) -> Array:
        from multigram.fst.search.forward_backward import edge_posteriors

        return edge_posteriors(self.cascade.acceptor.tables, lattice, beam)
