"""Segmenting and tagging, against corpora that are cut into words."""

import logging
import math
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, islice

import numpy as np

from multigram.errors import DataError
from multigram.evaluation import Figures, percent
from multigram.fst.lattice import Text
from multigram.grammars.languages.language import Language
from multigram.io.text.corpus import Sentence, WrittenSentence
from multigram.io.universal_tags import UPOS, universal_tags
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder

_SENTENCES = 300  # in a batch
_UNCUT = 3  # times as many words as the corpus has; no two standards of what a word is differ so much


def raw_line(sentence: Sentence, language: Language) -> str:
    """The sentence as it was written, or as it would be."""
    if isinstance(sentence, WrittenSentence):
        return sentence.text
    return (" " if language.spaced else "").join(sentence.words)


def _spans(words: list[str], language: Language) -> list[tuple[int, int]]:
    ends = list(accumulate(len("".join(language.pieces(word))) for word in words))
    return list(zip([0, *ends], ends))


def _tally(decoder: Decoder, batch: list[Sentence]) -> Counter[str]:
    segmenter, language, tally = decoder.segmenter, decoder.segmenter.language, Counter[str]()
    found = decoder.analyse([raw_line(sentence, language) for sentence in batch])
    given = segmenter.read_words([sentence.words for sentence in batch])
    known = iter(_known_words(decoder, given))
    tagged = decoder.analyses([" ".join(sentence.words) for sentence in batch], given, decoder.best(given))
    universal, own_tags = universal_tags(segmenter.tags, language.code), set(segmenter.tags)
    for sentence, paths, taggings in zip(batch, found, tagged):
        # Against universal tags, the model's own count as what `--format conllu` writes in UPOS.
        renamed = universal if UPOS.issuperset(sentence.tags) else {}
        words = paths[0].words if paths else []
        guessed_spans = _spans([word.text for word in words], language)
        guesses = {span: renamed.get(word.tag, word.tag) for span, word in zip(guessed_spans, words)}
        spans = _spans(sentence.words, language)
        tally.update(sentences=1, gold=len(spans), found=len(words), right=sum(span in guesses for span in spans))
        unknown = [span for span in spans if not next(known, True)]
        tally.update(unknown=len(unknown), unknown_right=sum(span in guesses for span in unknown))
        given_tags = [renamed.get(word.tag, word.tag) for path in taggings for word in path.words]
        tally["with_tags"] += len(sentence.tags)
        tally["foreign_tags"] += 0 if renamed else sum(tag not in own_tags for tag in sentence.tags)
        tally["both_right"] += sum(guesses.get(span) == tag for span, tag in zip(spans, sentence.tags))
        tally["tag_right"] += sum(guess == tag for guess, tag in zip(given_tags, sentence.tags))
    return tally


def _known_words(decoder: Decoder, given: Text) -> list[bool]:
    """For each given word, whether the lexicon has it."""
    edges = decoder.lattice(given, math.inf).edges
    starts = np.unique(edges["start"][edges["entry"] != -1])
    return np.isin(starts, edges["start"][edges["entry"] >= decoder.segmenter.guessed]).tolist()


def evaluate_segmenter(decoder: Decoder, sentences: Iterable[Sentence], jobs: int = 1) -> Figures:
    """Percentages. A word is unknown if the lexicon lacks it as it is looked up, that is, folded."""
    stream = iter(sentences)
    tally = sum(Runner(jobs).map(_tally, decoder, iter(lambda: list(islice(stream, _SENTENCES)), [])), Counter[str]())
    if not tally["gold"]:
        raise DataError("there are no sentences to evaluate on")
    if tally["found"] > _UNCUT * tally["gold"]:
        logging.getLogger("multigram").warning(
            "the model finds %d words where the corpus has %d; is the corpus cut into words by spaces?",
            *(tally["found"], tally["gold"]),
        )
    if 2 * tally["foreign_tags"] > tally["with_tags"]:
        logging.getLogger("multigram").warning(
            "most of the corpus's tags are not the model's, so the figures for tags mean little; "
            "check the model's language or, for a model of CoNLL-U's XPOS, give --xpos"
        )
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
