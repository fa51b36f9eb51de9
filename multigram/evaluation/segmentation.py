"""Segmenting and tagging, against corpora that are cut into words."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, islice

import numpy as np

from multigram.evaluation import Figures, percent
from multigram.files.corpus import Sentence
from multigram.fst.errors import DataError
from multigram.grammars.language import Language
from multigram.parallel import Runner
from multigram.segmentation.search import Decoder

_SENTENCES = 300  # in a batch


def raw_line(sentence: Sentence, language: Language) -> str:
    """The sentence as it would be written."""
    return (" " if language.spaced else "").join(sentence.words)


def _spans(words: list[str], language: Language) -> list[tuple[int, int]]:
    ends = list(accumulate(len("".join(language.pieces(word))) for word in words))
    return list(zip([0, *ends], ends))


def _tally(decoder: Decoder, batch: list[Sentence]) -> Counter[str]:
    segmenter, language, tally = decoder.segmenter, decoder.segmenter.language, Counter[str]()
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
    return tally


def evaluate_segmenter(decoder: Decoder, sentences: Iterable[Sentence], jobs: int = 1) -> Figures:
    """Percentages. A word is unknown if the lexicon lacks it as it is looked up, that is, folded."""
    stream = iter(sentences)
    tally = sum(Runner(jobs).map(_tally, decoder, iter(lambda: list(islice(stream, _SENTENCES)), [])), Counter[str]())
    if not tally["gold"]:
        raise DataError("there are no sentences to evaluate on")
    return {
        "sentences": tally["sentences"],
        "words": tally["gold"],
        "precision": percent(tally["right"], tally["found"]),
        "recall": percent(tally["right"], tally["gold"]),
        "f1": percent(2 * tally["right"], tally["gold"] + tally["found"]),
        "unknown_rate": percent(tally["unknown"], tally["gold"]),
        "unknown_recall": percent(tally["unknown_right"], tally["unknown"]),
        "tagged_f1": percent(2 * tally["both_right"], tally["with_tags"] and tally["gold"] + tally["found"]),
        "tag_accuracy": percent(tally["tag_right"], tally["with_tags"]),
    }
