"""Measures of segmenters, n-gram models and converters against corpora that are cut into words."""

import math
import re
import threading
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, islice
from typing import TYPE_CHECKING

import numpy as np

from multigram.decoding import Decoder
from multigram.files.corpus import Sentence
from multigram.files.lines import batches
from multigram.fst.errors import DataError
from multigram.grammars.language import Language
from multigram.results import Score

if TYPE_CHECKING:
    from multigram.conversion.search import Conversion
    from multigram.lm.counts import Counts
    from multigram.lm.ngram import NgramModel

Figures = dict[str, int | float | None]
STYLES = ("toneless", "tones", "joined", "initials")
_SENTENCES = 300  # in a batch
_BINS = {"below_1": 0, "1_to_3": 1, "4_to_9": 4, "10_to_99": 10, "100_to_999": 100, "from_1000": 1000}


def raw_line(sentence: Sentence, language: Language) -> str:
    """The sentence as it would be written."""
    return (" " if language.spaced else "").join(sentence.words)


def _percent(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole else None


def _spans(words: list[str], language: Language) -> list[tuple[int, int]]:
    ends = list(accumulate(len("".join(language.pieces(word))) for word in words))
    return list(zip([0, *ends], ends))


def evaluate_segmenter(decoder: Decoder, sentences: Iterable[Sentence]) -> Figures:
    """Percentages. A word is unknown if the lexicon lacks it as it is looked up, that is, folded."""
    segmenter, tally, sentences = decoder.segmenter, Counter[str](), iter(sentences)
    language = segmenter.language
    while batch := list(islice(sentences, _SENTENCES)):
        found = decoder.analyse([raw_line(sentence, language) for sentence in batch])
        given = segmenter.read_words([sentence.words for sentence in batch])
        edges = decoder.engine.expand(given, math.inf).edges
        starts = np.unique(edges["start"][edges["entry"] != -1])
        known = iter(np.isin(starts, edges["start"][edges["entry"] >= segmenter.guessed]).tolist())
        tagged = decoder.analyses([" ".join(sentence.words) for sentence in batch], given, decoder.best(given))
        for sentence, paths, taggings in zip(batch, found, tagged):
            words = paths[0].words if paths else []
            guesses = dict(zip(_spans([word.text for word in words], language), (word.tag for word in words)))
            spans = _spans(sentence.words, language)
            tally.update(sentences=1, gold=len(spans), found=len(words), right=sum(span in guesses for span in spans))
            unknown = [span for span in spans if not next(known, True)]
            tally.update(unknown=len(unknown), unknown_right=sum(span in guesses for span in unknown))
            tally["with_tags"] += len(sentence.tags)
            tally["both_right"] += sum(guesses.get(span) == tag for span, tag in zip(spans, sentence.tags))
            tally["tag_right"] += sum(w.tag == tag for path in taggings for w, tag in zip(path.words, sentence.tags))
    if not tally["gold"]:
        raise DataError("there are no sentences to evaluate on")
    return {
        "sentences": tally["sentences"],
        "words": tally["gold"],
        "precision": _percent(tally["right"], tally["found"]),
        "recall": _percent(tally["right"], tally["gold"]),
        "f1": _percent(2 * tally["right"], tally["gold"] + tally["found"]),
        "unknown_rate": _percent(tally["unknown"], tally["gold"]),
        "unknown_recall": _percent(tally["unknown_right"], tally["unknown"]),
        "tagged_f1": _percent(2 * tally["both_right"], tally["with_tags"] and tally["gold"] + tally["found"]),
        "tag_accuracy": _percent(tally["tag_right"], tally["with_tags"]),
    }


class Perplexity:
    """Per unit, over the lines that have a path. As in Law and Chan, the end of a line has a cost but is no unit."""

    def __init__(self) -> None:
        self._sums, self._lock = np.zeros(5), threading.Lock()

    def add(self, scores: list[Score]) -> None:
        """Take in some lines. Blank ones count for nothing."""
        rows = [(0, 0, 0, 0, 1) if score.best == -math.inf else (*score, 1, 0) for score in scores if score.units]
        with self._lock:
            self._sums += np.sum(rows, axis=0)

    def figures(self) -> Figures:
        """The totals so far."""
        best, total, units, lines, pathless = self._sums.tolist()
        by_best, by_total = (math.exp(min(-value / units, 700)) if units else None for value in (best, total))
        counts = {"lines": int(lines), "units": int(units), "lines_without_path": int(pathless)}
        return {**counts, "perplexity": by_total, "best_path_perplexity": by_best}


def perplexity_of(decoder: Decoder, lines: Iterable[str]) -> Figures:
    """The perplexities of raw lines."""
    perplexity = Perplexity()
    for batch in batches(lines, 8000):
        perplexity.add(decoder.scores(decoder.segmenter.read(batch)))
    return perplexity.figures()


def evaluate_ngrams(model: "NgramModel", decoder: Decoder, sentences: list[Sentence]) -> Figures:
    """`decoder` has the model as G. Perplexity per unit sums over segmentations, so it is fair between models."""
    from multigram.lm.words import START, STOP, UNKNOWN, escaped

    if not sentences:
        raise DataError("there are no sentences to evaluate on")
    numbers = {word: number for number, word in enumerate(model.words)}
    rows = ([START, *(numbers.get(escaped(word), UNKNOWN) for word in sentence.words), STOP] for sentence in sentences)
    stream = np.array([number for row in rows for number in row])
    costs, orders = model.score(stream)
    unknown = stream[stream != START] == UNKNOWN
    possible = np.concatenate([np.arange(2, len(sentence.words) + 3) for sentence in sentences]) >= model.order
    lines = (raw_line(sentence, decoder.segmenter.language) for sentence in sentences)
    return {
        **{f"{order}-grams": len(level.words) for order, level in enumerate(model.levels, 1)},
        "words": len(costs) - len(sentences),
        "unknown_rate": _percent(unknown.sum(), len(costs) - len(sentences)),
        "hit_rate": _percent(((orders == model.order) & ~unknown).sum(), possible.sum()),
        "word_perplexity": math.exp(costs.mean()),
        "known_word_perplexity": math.exp(costs[~unknown].mean()),
        "unit_perplexity": perplexity_of(decoder, lines)["perplexity"],
    }


def count_histogram(counts: "Counts") -> Figures:
    """How many of the longest n-grams have a count in each range of Abate et al.'s Table 1."""
    means = counts.values[counts.sizes == counts.sizes.max(), 0]
    sizes = np.histogram(means, [*_BINS.values(), np.inf])[0].tolist()
    return {f"count_{name}": size for name, size in zip(_BINS, sizes)}


def clauses_of(lines: Iterable[str]) -> list[str]:
    """Each longest run of characters in U+4E00 to U+9FFF."""
    return [clause for line in lines for clause in re.findall("[\u4e00-\u9fff]+", line)]


def typed(clause: str, style: str) -> str:
    """The clause as pypinyin reads it, in one of the `STYLES`."""
    from pypinyin import Style, lazy_pinyin

    syllables = lazy_pinyin(clause, Style.TONE3 if style == "tones" else Style.NORMAL, neutral_tone_with_five=True)
    if style == "initials":
        return "".join(syllable[0] for syllable in syllables)
    return ("" if style == "joined" else " ").join(syllables)


def right_characters(found: str, wanted: str) -> int:
    """The length of the clause less its edit distance, so that a wrong number of syllables costs only those."""
    if len(found) == len(wanted):
        return sum(map(str.__eq__, found, wanted))
    row = list(range(len(found) + 1))
    for at, character in enumerate(wanted, 1):
        above, row = row, [at]
        for column, other in enumerate(found):
            row.append(min(above[column] + (character != other), above[column + 1] + 1, row[-1] + 1))
    return max(len(wanted) - row[-1], 0)


def evaluate_converter(conversion: "Conversion", clauses: list[str], style: str, fuzzy: bool = False) -> Figures:
    """Percentages of characters, and of whole clauses in the best one and the best five."""
    if not clauses:
        raise DataError("there are no Chinese characters to evaluate on")
    inputs = (typed(clause, style) for clause in clauses)
    found = [paths for batch in batches(inputs, 2000) for paths in conversion.convert(batch, 5, fuzzy)]
    texts = [["".join(word.text for word in path.words) for path in paths] or [""] for paths in found]
    characters = sum(map(len, clauses))
    return {
        "clauses": len(clauses),
        "characters": characters,
        "character_accuracy": _percent(sum(right_characters(own[0], c) for own, c in zip(texts, clauses)), characters),
        "top_1": _percent(sum(own[0] == clause for own, clause in zip(texts, clauses)), len(clauses)),
        "top_5": _percent(sum(clause in own for own, clause in zip(texts, clauses)), len(clauses)),
    }
