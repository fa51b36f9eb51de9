"""The OpenFst engine: eager composition, `shortestpath` and `shortestdistance`. It is the lazy engine's oracle."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pynini

from multigram.fst.acceptor import END
from multigram.fst.arrays import Array, offsets, table
from multigram.fst.binary import build_fst, fst_arcs
from multigram.fst.engine import EXACT, Engine, Limits
from multigram.fst.first_use import cached_property
from multigram.fst.lattice import CUT, EDGE, PATH, Expectation, Graph, Lattice, Paths, Text
from multigram.fst.machines import class_fst, line_input, word_fst

Word = tuple[int, int, int, float]  # start, end, entry, and the cost without T's
Found = tuple[int, Array, float, float]  # line, edge numbers, cost, posterior


class OpenFstEngine(Engine):
    """It prunes word lattices as the lazy engine does, and then searches them exactly."""

    @cached_property
    def _words(self) -> pynini.Fst:
        return word_fst(self.cascade, joins=len(self.cascade.folds) > 0)

    @cached_property
    def _lookahead_costs(self) -> Array:
        return self.cascade.lexicon.costs.min(axis=0) + self.cascade.acceptor.priors[self.cascade.lexicon.labels]

    @cached_property
    def _entries(self) -> pynini.Fst:
        return class_fst(self.cascade, np.arange(len(self._lookahead_costs)) + 1, self._lookahead_costs)

    def expand(self, text: Text, beam: float, spread: float = EXACT, margin: float = EXACT) -> Lattice:
        lines = []
        for line, (start, end) in enumerate(pairwise(text.bounds.tolist())):
            arcs, positions = line_input(self.cascade, text, line)
            lines.append([*self._read_words(arcs, start + positions, beam), (end - 1, end, -1, 0.0)])
        return self._lattice(lines, text.units["layer"], text.bounds)

    def match(self, graph: Graph, limits: Limits) -> Lattice:
        lines = []
        for start, end in pairwise(graph.bounds.tolist()):
            arcs = graph.arcs[(graph.arcs["source"] >= start) & (graph.arcs["source"] < end)]
            passed = [(source, target, -1, cost) for source, label, target, cost in arcs.tolist() if label == END]
            arcs["label"][arcs["label"] == END] = CUT
            arcs["source"] -= start
            arcs["target"] -= start
            words = self._read_words(arcs, np.arange(start, end + 1), EXACT)
            lines.append([*(word for word in words if word[2] >= self.cascade.oov.size), *passed])
        return self._lattice(lines, graph.layers, graph.bounds)

    def _read_words(self, arcs: Array, positions: Array, beam: float) -> Iterator[Word]:
        """Compose I ∘ M ∘ T and walk each word. I reads the numbers of its own arcs, so that positions show."""
        numbered = fst_arcs(arcs["source"], np.arange(len(arcs)) + 1, arcs["label"], arcs["cost"], arcs["target"])
        fst = build_fst(numbered, {len(positions) - 1: 0}) @ self._words @ self._entries
        if not fst.num_states():
            return
        if beam < EXACT:
            fst.prune(weight=beam)
        inputs = [(-1, END, -1), *zip(positions[arcs["source"]], arcs["label"], positions[arcs["target"]])]
        between, stack = {fst.start()}, [(fst.start(), -1, 0.0)]
        while stack:
            state, begun, cost = stack.pop()
            for arc in fst.arcs(state):
                source, label, target = inputs[arc.ilabel]
                start, total = source if begun < 0 and label > CUT else begun, cost + float(arc.weight)
                if arc.olabel:
                    yield start, target, arc.olabel - 1, total - float(self._lookahead_costs[arc.olabel - 1])
                elif start >= 0:
                    stack.append((arc.nextstate, start, total))
                    continue
                if arc.nextstate not in between:
                    between.add(arc.nextstate)
                    stack.append((arc.nextstate, -1, 0.0))

    def _lattice(self, lines: list[list[Word]], layers: Array, bounds: Array) -> Lattice:
        lexicon = self.cascade.lexicon
        words = np.array([word for line in lines for word in line], float).reshape(-1, 4)
        start, end, entry = words[:, :3].astype(int).T
        label = np.where(entry < 0, END, lexicon.labels[entry])
        cost = words[:, 3] + np.where(entry < 0, 0, lexicon.costs[layers[start], entry])
        edges = table(EDGE, start=start, end=end, label=label, entry=entry, layer=layers[start], cost=cost)
        return Lattice(edges[np.lexsort((entry, start, end))], offsets([len(line) for line in lines]), bounds)

    def best(self, lattice: Lattice, beam: float) -> Paths:
        found = (self._shortest(lattice, line, _edges_of(lattice, line)) for line in range(len(lattice.bounds) - 1))
        return _paths(lattice, [(line, *path, 0.0) for line, path in enumerate(found) if path])

    def nbest(self, lattice: Lattice, keys: Array, n: int, beam: float) -> Paths:
        found: list[Found] = []
        for line, total in enumerate(self.totals(lattice, beam)):
            if total == np.inf:
                continue
            picks = _edges_of(lattice, line)
            edges = lattice.edges[picks]
            steps = np.stack([edges["start"], edges["end"], np.where(edges["entry"] < 0, -1, keys[edges["entry"]])])
            names = np.unique(steps, axis=1, return_inverse=True)[1].ravel() + 1
            fst = self.trellis(lattice, line, picks)[0].relabel_pairs(ipairs=list(zip(picks + 1, names)))
            distinct = pynini.shortestpath(fst.project("input"), nshortest=n, unique=True).paths()
            while not distinct.done():
                variants = picks[np.isin(names, distinct.ilabels())]
                if path := self._shortest(lattice, line, variants):
                    found.append((line, *path, math.exp(total - self._total(lattice, line, variants))))
                distinct.next()
        return _paths(lattice, sorted(found, key=lambda path: (path[0], path[2])))

    def totals(self, lattice: Lattice, beam: float) -> Array:
        return np.array([self._total(lattice, i, _edges_of(lattice, i)) for i in range(len(lattice.bounds) - 1)])

    def expect(self, lattice: Lattice, beam: float) -> Expectation:
        totals, posteriors = np.full(len(lattice.bounds) - 1, np.inf), np.zeros(len(lattice.edges))
        counts: defaultdict[int, float] = defaultdict(float)
        for line in range(len(totals)):
            fst, transitions = self.trellis(lattice, line, _edges_of(lattice, line), "log64")
            if not fst.num_states():
                continue
            forward, reverse = _distances(fst, False), _distances(fst, True)
            totals[line] = reverse[fst.start()]
            for state in fst.states():
                for arc in fst.arcs(state):
                    count = math.exp(totals[line] - forward[state] - float(arc.weight) - reverse[arc.nextstate])
                    posteriors[arc.ilabel - 1] += count
                    counts[transitions[arc.olabel - 1]] += count
        seen = sorted(counts)
        return Expectation(totals, posteriors, np.array(seen, np.int64), np.array([counts[key] for key in seen]))

    def trellis(
        self, lattice: Lattice, line: int, picks: Array, arc_type: str = "standard"
    ) -> tuple[pynini.Fst, Array]:
        """Some edges of a line ∘ G. It maps edge numbers to indices into the transitions returned, both from 1."""
        edges, (origin, end) = lattice.edges[picks], lattice.bounds[line : line + 2]
        arcs = fst_arcs(edges["start"] - origin, picks + 1, picks + 1, edges["cost"], edges["end"] - origin)
        grammar, transitions = self._expanded_acceptor(lattice, picks, origin, arc_type)
        return build_fst(arcs, {end - origin: 0}, 0, arc_type) @ grammar, transitions

    def _expanded_acceptor(
        self, lattice: Lattice, picks: Array, origin: int, arc_type: str
    ) -> tuple[pynini.Fst, Array]:
        """G without failure arcs, as far as the edges can reach. It reads edges, whose layer and rescorer it obeys."""
        acceptor, rescorer = self.cascade.acceptor, lattice.rescorer
        reached = {int(origin): {acceptor.start}}
        parts, transitions = [fst_arcs([], 0, 0, 0, 0)], [np.zeros(0, np.int64)]
        starts = lattice.edges["start"][picks]
        for start in np.unique(starts).tolist():
            states, leaving = np.array(sorted(reached.get(start, ())), int)[:, None], picks[starts == start]
            edges = lattice.edges[leaving]
            rows = edges["layer"] * acceptor.states + states
            costs, targets = acceptor.follow(rows, edges["label"])
            if len(rescorer.rows):
                other = rescorer.table[rescorer.rows[leaving], rescorer.contexts[states]] + rescorer.extras[leaving]
                costs = _combined(costs, other, rescorer.share)
            for end, column in zip(edges["end"].tolist(), targets.T.tolist()):
                reached.setdefault(end, set()).update(column)
            parts.append(fst_arcs(states, leaving + 1, 0, costs, targets))
            transitions.append((rows * len(acceptor.priors) + edges["label"]).ravel())
        arcs = np.concatenate(parts)
        arcs["output"] = np.arange(len(arcs)) + 1
        numbers = np.unique(np.concatenate([[acceptor.start], arcs["source"], arcs["target"]]), return_inverse=True)[1]
        arcs["source"], arcs["target"] = numbers[1:].reshape(2, -1)
        return build_fst(arcs, {int(numbers[0]): 0}, int(numbers[0]), arc_type), np.concatenate(transitions)

    def _shortest(self, lattice: Lattice, line: int, picks: Array) -> tuple[Array, float] | None:
        path = pynini.shortestpath(self.trellis(lattice, line, picks)[0]).paths()
        return None if path.done() else (np.array(path.ilabels()) - 1, float(path.weight()))

    def _total(self, lattice: Lattice, line: int, picks: Array) -> float:
        fst = self.trellis(lattice, line, picks, "log64")[0]
        return _distances(fst, True)[fst.start()] if fst.num_states() else np.inf


def _combined(costs: Array, other: Array, share: float) -> Array:
    return -np.logaddexp(math.log1p(-share) - costs, math.log(share) - other) if share else costs + other


def _distances(fst: pynini.Fst, reverse: bool) -> list[float]:
    return [float(weight) for weight in pynini.shortestdistance(fst, delta=1e-12, reverse=reverse)]


def _edges_of(lattice: Lattice, line: int) -> Array:
    return np.arange(lattice.firsts[line], lattice.firsts[line + 1])


def _paths(lattice: Lattice, found: list[Found]) -> Paths:
    steps = [lattice.edges[picks[:-1]] for _, picks, _, _ in found]
    bounds = offsets([len(edges) for edges in steps])
    rows = [(line, bounds[i], bounds[i + 1], cost, share) for i, (line, _, cost, share) in enumerate(found)]
    return Paths(np.array(rows, PATH), np.concatenate([lattice.edges[:0], *steps]))
