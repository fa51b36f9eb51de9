"""Small random cascades in plain Python, and their paths by enumeration."""

import math
import random
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END, FAILURE, Acceptor
from multigram.fst.arcs import ARC
from multigram.fst.arrays import offsets, table
from multigram.fst.cascade import Cascade
from multigram.fst.lattice import CUT, FREE, GLUE, SCORE, SPACE, UNIT, Text
from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S, FOLD, WIDTH, OovModel
from multigram.grammars.lexicon import build_lexicon, build_trie

UNITS = (4, 5, 6)
LABELS, STATES, COLUMNS = 4, 5, 2


class Reading(NamedTuple):
    cost: float
    steps: tuple  # (start, end, entry)
    transitions: tuple  # (row, label)


class Toy:
    def __init__(self, seed, layers=1, first_order=False):
        self.random = draw = random.Random(seed)
        self.layers, self.longest = layers, draw.choice([2, 3])
        words = {tuple(draw.choices(UNITS, k=draw.randint(1, 3))) for _ in range(9)} | {(4, SPACE, 5)}
        senses = [
            (word, label) for word in sorted(words) for label in draw.sample(range(1, LABELS), draw.randint(1, 2))
        ]
        arcs, ends = build_trie(
            np.concatenate([word for word, _ in senses]), offsets([len(word) for word, _ in senses])
        )
        order = np.argsort(ends, kind="stable")
        self.entries = [(None, 1), (None, 2), *(senses[at] for at in order)]
        self.costs = self.weights(layers, len(self.entries))
        self.spelling, self.lengths = self.weights(7, 4, WIDTH), self.weights(self.longest + 1, WIDTH)
        lexicon = build_lexicon(arcs, ends[order], np.array([label for _, label in self.entries]), self.costs)
        lexicon.finals["first"] += COLUMNS
        lexicon.finals["last"] += COLUMNS

        self.arcs, self.failures = {}, []
        for row in range(layers * STATES):
            root = row % STATES == 0
            self.failures.append((-1 if root else draw.randrange(row - row % STATES, row), float(self.weights(1)[0])))
            for label in range(LABELS) if root else draw.sample(range(LABELS), 2):
                target = 1 if label == END else label + 1 if first_order else draw.randrange(STATES)
                self.arcs[row, label] = target, float(self.weights(1)[0])
        rows = np.array([(*key, *value) for key, value in self.arcs.items()], ARC)
        acceptor = Acceptor(rows, np.array(self.failures, FAILURE), self.weights(LABELS), 1, layers)
        folds = table(FOLD, key=np.arange(7), row=np.arange(7))
        self.cascade = Cascade(lexicon, acceptor, folds, OovModel(self.spelling, self.lengths, COLUMNS))

    def weights(self, *shape):
        return np.float32([self.random.uniform(0.1, 3) for _ in range(math.prod(shape))]).reshape(shape)

    def line(self, size):
        """(label, gap, layer) for each unit and the END."""
        gaps = [CUT, *self.random.choices([FREE, GLUE, SPACE, CUT], [6, 3, 1, 0.5], k=max(size - 1, 0))][:size]
        units = [*zip(self.random.choices(UNITS, k=size), gaps), (END, CUT)]
        return [(label, gap, self.random.randrange(self.layers)) for label, gap in units]

    def scores(self, line):
        """For a weighted I. Some are below zero."""
        return 2 * self.weights(len(line), 3) - 3

    def step(self, row, label):
        if (row, label) in self.arcs:
            return self.arcs[row, label]
        shorter, escape = self.failures[row]
        target, cost = self.step(shorter, label)
        return target, cost + escape

    def words(self, line, start, end):
        """(entry, cost) for each way to read a span."""
        inner = [gap for _, gap, _ in line[start + 1 : end]]
        if line[end][1] == GLUE or CUT in inner:
            return
        units, layer = [label for label, _, _ in line[start:end]], line[start][2]
        spelt = [units[0]]
        for gap, unit in zip(inner, units[1:]):
            spelt += [SPACE, unit] if gap == SPACE else [unit]
        for entry, (word, _) in enumerate(self.entries):
            if word == tuple(spelt):
                yield entry, self.costs[layer, entry]
        excess = max(len(units) - self.longest, 0)
        if SPACE not in inner and all(gap == GLUE for gap in inner[:excess]):
            places = [BMES_S] if len(units) == 1 else [BMES_B, *[BMES_M] * (len(units) - 2), BMES_E]
            for column in range(COLUMNS):
                cost = self.lengths[len(units) - excess - 1, column] + excess * self.lengths[-1, column]
                yield column, cost + self.costs[layer, column] + self.spelling[units, places, column].sum()

    def readings(self, line, start=0, state=1):
        row = line[start][2] * STATES + state
        if start == len(line) - 1:
            yield Reading(self.step(row, END)[1], (), ((row, END),))
        for end in range(start + 1, len(line)):
            for entry, cost in self.words(line, start, end):
                label = self.entries[entry][1]
                target, move = self.step(row, label)
                for rest in self.readings(line, end, target):
                    steps, transitions = ((start, end, entry), *rest.steps), ((row, label), *rest.transitions)
                    yield Reading(float(cost) + move + rest.cost, steps, transitions)


def text_of(lines, scores=None):
    """`scores` has for each line a row for each unit, with its costs when alone, first and last."""
    units = np.array([(*unit, 0, 0) for line in lines for unit in line], UNIT)
    text = Text(units, offsets([len(line) for line in lines]))
    return text if scores is None else text._replace(scores=np.array([(*r, 0) for s in scores for r in s], SCORE))


def span_score(scores, start, end):
    return float(scores[start][0] if end - start == 1 else scores[start][1] + scores[end - 1][2])


def rescored(readings, scores):
    return [r._replace(cost=r.cost + sum(span_score(scores, s, e) for s, e, _ in r.steps)) for r in readings]


def total(costs):
    return -math.log(sum(math.exp(-cost) for cost in costs))
