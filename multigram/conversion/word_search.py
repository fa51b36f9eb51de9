"""The one search from a graph of candidates to words. Typing, lattices, decoding and correction each bring a graph."""

from collections.abc import Callable

from multigram.conversion.effort import Effort
from multigram.fst.arrays import Array
from multigram.fst.engine import Engine
from multigram.fst.lattice import NO_RESCORER, Graph, Lattice, Paths, Rescorer
from multigram.fst.search.pruning import pruned
from multigram.grammars.position import bins_of

SecondOpinion = Callable[[Array, Graph], Rescorer]  # on some edges of a graph's lattice


class WordSearch:
    """I ∘ M ∘ T by `engine.match`, which the caller may then reweight; `likely`; and ∘ G by `paths`.

    Entry e of the engine's lexicon is the word `words[entry_words[e]]`.
    """

    def __init__(
        self,
        engine: Engine,
        words: list[str],
        entry_words: Array,
        context_gain: float,
        second_opinion: SecondOpinion | None = None,
    ) -> None:
        self.engine, self.words, self.entry_words = engine, words, entry_words
        self._context_gain, self._second_opinion = context_gain, second_opinion

    def set_layers(self, graph: Graph, closing: Array, counted: Array) -> None:
        """For a positional model, tell each position its bin. The flags say where a clause ends and a unit starts."""
        if (bins := self.engine.cascade.acceptor.layers) > 1:
            closing = closing.copy()
            closing[-1] = True
            graph.layers[:] = bins_of(closing, False, counted, bins)

    def lattice(self, graph: Graph, effort: Effort) -> Lattice:
        """The likely words of a graph whose costs are final."""
        limits = effort.limits._replace(spread=effort.beam + self._context_gain)  # `likely` would drop the others.
        return self.likely(self.engine.match(graph, limits), graph, effort)

    def likely(self, lattice: Lattice, graph: Graph, effort: Effort) -> Lattice:
        """The edges that are likely out of context, with the second opinion that the method has on them."""
        lattice = pruned(lattice, self.engine.cascade.acceptor.priors, effort.beam + self._context_gain)
        return self.rescored(lattice, graph)

    def rescored(self, lattice: Lattice, graph: Graph) -> Lattice:
        """The lattice with the second opinion on its edges."""
        opinion = self._second_opinion
        return lattice._replace(rescorer=opinion(lattice.edges, graph) if opinion else NO_RESCORER)

    def paths(self, lattice: Lattice, effort: Effort) -> Paths:
        """The best path of each line, or as many as the effort asks for."""
        paths, beam, _ = effort
        if paths is None:
            return self.engine.best(lattice, beam)
        return self.engine.nbest(lattice, self.entry_words, paths, beam)
