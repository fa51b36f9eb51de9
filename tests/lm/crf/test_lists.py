"""What word lists say of each unit, against plain Python."""

import random

import numpy as np
import pytest

from multigram.fst.lexicon import BMES_B, BMES_E, BMES_M, BMES_S
from multigram.grammars.languages.language import language_named
from multigram.grammars.vocabulary import Vocabulary
from multigram.lm.crf import learning as crf
from multigram.lm.crf.features import FEATURE_WORK, table_rows
from multigram.lm.crf.lists import BANDS, RAREST, RARITY_STEP, SIZES
from multigram.lm.crf.weights import Weights
from multigram.training.crf.evidence import WordList, build_evidence

UNITS = "天地人和"


def cheapest(line, rarities):
    costs = [0]
    for end in range(1, len(line) + 1):
        ways = [costs[start] + rarities[line[start:end]] for start in range(end) if line[start:end] in rarities]
        costs.append(min(ways if line[end - 1] in rarities else [*ways, costs[-1] + RAREST]))
    return costs[-1]


@pytest.mark.parametrize("seed", range(8))
def test_marks(seed):
    draw, reader = random.Random(seed), Vocabulary(language_named("zh"), [UNITS]).reader
    line = "".join(draw.choices(UNITS, k=30))
    spans = [[(start := draw.randrange(29), start + draw.randint(1, 8)) for _ in range(12)] for _ in range(2)]
    lists = [{line[start:end]: draw.randint(8, 38) for start, end in own} for own in spans]
    counts = [1e6 * np.exp(-RARITY_STEP * np.array(list(rarities.values()))) for rarities in lists]
    evidence = build_evidence(reader, [WordList(list(w), c, []) for w, c in zip(lists, counts)], np.zeros(0, int))
    blank = np.zeros((table_rows(len(evidence.singles), 0), 4), np.float32), np.zeros(1, np.int8), np.zeros(1, np.int32)
    context = Weights(*evidence, *blank, 0.0).context(reader.alphabet.keys, reader.alphabet.kinds)
    crf.describe_units(context, reader.read([line]))

    for number, rarities in enumerate(lists):
        marks = FEATURE_WORK.arrays.marks[number :: len(lists)][: len(line)]
        found = [(s, e) for s in range(len(line)) for e in range(s + 2, len(line) + 1) if line[s:e] in rarities]
        for at, mark in enumerate(marks):
            sizes = {
                "begins": [end - start for start, end in found if start == at],
                "ends": [end - start for start, end in found if end == at + 1],
                "holds": [end - start for start, end in found if start < at < end - 1],
            }
            longest = {name: min(max(own, default=0), SIZES - 1) for name, own in sizes.items()}
            assert {name: mark[name] // BANDS for name in sizes} == longest
        marked = {BMES_S: "{} ", BMES_B: "{}", BMES_M: "{}", BMES_E: "{} "}
        cut = "".join(marked[place].format(unit) for place, unit in zip(marks["place"], line)).split()
        cost = sum(rarities[word] if len(word) > 1 else rarities.get(word, RAREST) for word in cut)
        assert cost == cheapest(line, rarities)
