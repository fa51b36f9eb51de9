"""New words in raw text, by how often the unknown-word closure is expected to have spelt them."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from multigram.files.lines import batches
from multigram.files.wordlist import MAX_WORD, Entry
from multigram.lm.words import distinct_slices
from multigram.parallel import Runner
from multigram.segmentation.search import Decoder
from multigram.training.expectation import SHARD

_LEAST = 0.01  # Occurrences less likely than this are not counted.
_MOST_HELD = 1_000_000  # candidates; past this the rarer half is forgotten


def discover_shard(decoder: Decoder, lines: list[str]) -> Counter[tuple[str, str]]:
    """The expected count of each word of several units, with its tag, that neither lexicon nor patterns know."""
    segmenter = decoder.segmenter
    text = segmenter.read(lines)
    lattice = decoder.lattice(text, decoder.beam)
    edges, posteriors = lattice.edges, decoder.engine.expect(lattice, decoder.beam).posteriors
    spans = edges["start"].astype(np.int64) << 32 | edges["end"]
    spelt = (edges["entry"] >= 0) & (edges["entry"] < segmenter.cascade.closure.size)
    new = spelt & (posteriors >= _LEAST) & (edges["end"] - edges["start"] > 1) & ~np.isin(spans, spans[~spelt])
    edges = edges[new]
    words, items = distinct_slices(
        "\n".join(lines), text.units["start"][edges["start"]], text.units["end"][edges["end"] - 1]
    )
    counts = Counter[tuple[str, str]]()
    for item, tag, count in zip(
        items.tolist(), segmenter.entry_tags[edges["entry"]].tolist(), posteriors[new].tolist()
    ):
        counts[words[item], segmenter.tags[tag]] += count
    return counts


def discover(decoder: Decoder, lines: Iterable[str], runner: Runner, top: int, least: float) -> list[Entry]:
    """The `top` words whose expected count is at least `least`, each with its likeliest tag."""
    counts = Counter[tuple[str, str]]()
    for part in runner.map(discover_shard, decoder, batches(lines, SHARD)):
        counts.update(part)
        if len(counts) > _MOST_HELD:
            counts = Counter(dict(counts.most_common(_MOST_HELD // 2)))
    totals, tags = defaultdict[str, float](float), dict[str, str]()
    for (word, tag), count in counts.most_common():
        totals[word] += count
        tags.setdefault(word, tag)
    words = [
        word for word in totals if totals[word] >= least and len(word) <= MAX_WORD and not any(map(str.isdigit, word))
    ]
    words.sort(key=lambda word: (-round(totals[word], 6), word))
    known = _known(decoder, words)
    return [Entry(" ".join(w.split()), max(totals[w], 1), (tags[w],)) for w in words if w not in known][:top]


def _known(decoder: Decoder, words: list[str]) -> set[str]:
    """Words of the lexicon, which the closure may have spelt where their own entries were pruned."""
    segmenter, known = decoder.segmenter, set[str]()
    for batch in batches(words, 2000):
        lattice = decoder.lattice(segmenter.read_words([[word] for word in batch]), np.inf)
        listed = np.flatnonzero(lattice.edges["entry"] >= segmenter.cascade.closure.size)
        known.update(batch[line] for line in (np.searchsorted(lattice.firsts, listed, "right") - 1).tolist())
    return known
