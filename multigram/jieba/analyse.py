"""jieba's interface for keywords: `import multigram.jieba.analyse`. The weights are jieba's, and the words ours."""

import math
import os
import statistics
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from multigram import jieba
from multigram.errors import DataError
from multigram.fst.first_use import cached_property
from multigram.io.lines import read_lines
from multigram.io.packaged import packaged_file
from multigram.jieba import posseg
from multigram.jieba.tokenizer import File

__all__ = [
    *("TFIDF", "TextRank", "default_textrank", "default_tfidf"),
    *("extract_tags", "set_idf_path", "set_stop_words", "textrank", "tfidf"),
]

_ENGLISH = (  # jieba's stop words
    "all an and are as at be by can for from has have if in is it not of on one or "
    "that the then this to we which with you"
)


class _Extractor:
    STOP_WORDS = frozenset(_ENGLISH.split())

    def __init__(self) -> None:
        self.stop_words = set(self.STOP_WORDS)

    def set_stop_words(self, stop_words_path: File) -> None:
        """Add the words of a file, one on each line, to those that are never keywords. Write them in small letters."""
        os.stat(stop_words_path)  # Programs expect an OSError for a missing file.
        self.stop_words.update(line.strip() for _, line in read_lines(stop_words_path))

    def _counts(self, word: str) -> bool:
        return len(word.strip()) > 1 and word.lower() not in self.stop_words

    def _candidates(self, pairs: list[posseg.pair], flags: Collection[str], with_flag: bool) -> list[Any]:
        """For each token its word, or `with_flag` its pair, or None if it cannot be a keyword."""
        return [
            (pair if with_flag else pair.word) if pair.flag in flags and self._counts(pair.word) else None
            for pair in pairs
        ]


def _best(weights: Mapping[Any, float], top: int | None, with_weight: bool) -> list[Any]:
    """Marks such as —— are left out. jieba cuts them into single characters, which are never keywords."""
    words = [word for word in weights if any(map(str.isalnum, getattr(word, "word", word)))]
    words = sorted(words, key=weights.__getitem__, reverse=True)[: top or None]
    return [(word, weights[word]) for word in words] if with_weight else words


class TFIDF(_Extractor):
    """Keywords by how often a text has them, times their inverse document frequency (IDF)."""

    def __init__(self, idf_path: File | None = None) -> None:
        super().__init__()
        self.tokenizer, self.postokenizer = jieba.dt, posseg.dt
        if idf_path:
            self.set_idf_path(idf_path)

    @cached_property
    def idf_freq(self) -> dict[str, float]:
        """The IDF of each word. jieba's table is read when it is first needed."""
        return _read_idf(packaged_file("jieba", "jieba/analyse/idf.txt"))

    @cached_property
    def median_idf(self) -> float:
        """The IDF of a word that the table lacks."""
        return statistics.median_high(self.idf_freq.values())

    def set_idf_path(self, idf_path: File) -> None:
        """Use this table, which has a word and its IDF on each line. `DataError` names a line that has not."""
        os.stat(idf_path)
        self.idf_freq = _read_idf(idf_path)
        self.median_idf = statistics.median_high(self.idf_freq.values())

    def extract_tags(
        self,
        sentence: str | bytes,
        topK: int | None = 20,
        withWeight: bool = False,
        allowPOS: Collection[str] = (),
        withFlag: bool = False,
    ) -> list[Any]:
        """The keywords of a text, the weightiest first.

        Args:
            sentence: The text, of any length.
            topK: How many keywords to give at most; None for all.
            withWeight: Give `(keyword, weight)` tuples.
            allowPOS: If any are given, the tags that a keyword may have.
            withFlag: With `allowPOS`, give each keyword as a `pair` with its tag.
        """
        if allowPOS:
            terms = Counter(filter(None, self._candidates(self.postokenizer.lcut(sentence), set(allowPOS), withFlag)))
        else:
            terms = Counter(filter(self._counts, self.tokenizer.lcut(sentence)))
        idf, usual, total = self.idf_freq, self.median_idf, terms.total()
        weights = {term: count * (idf.get(getattr(term, "word", term), usual) / total) for term, count in terms.items()}
        return _best(weights, topK, withWeight)


def _read_idf(path: File) -> dict[str, float]:
    table = {}
    for number, line in read_lines(path):
        try:
            word, idf = line.rsplit(None, 1)
            table[word.strip()] = value = float(idf)
        except ValueError:
            value = math.nan
        if not math.isfinite(value) and line.strip():
            raise DataError(f"{path}:{number}: a table of IDF has a word and a number on each line")
    if not table:
        raise DataError(f"{path}: the table of IDF is empty")
    return table


class TextRank(_Extractor):
    """Keywords by PageRank over the graph of words that stand near each other (Mihalcea and Tarau 2004)."""

    damping, rounds = 0.85, 10

    def __init__(self) -> None:
        super().__init__()
        self.tokenizer = self.postokenizer = posseg.dt
        self.span = 5  # tokens in the window within which words are linked

    def textrank(
        self,
        sentence: str | bytes,
        topK: int | None = 20,
        withWeight: bool = False,
        allowPOS: Collection[str] = ("ns", "n", "vn", "v"),
        withFlag: bool = False,
    ) -> list[Any]:
        """The keywords of a text, with the arguments of `TFIDF.extract_tags`. The first has the weight 1."""
        terms = self._candidates(self.tokenizer.lcut(sentence), set(allowPOS), withFlag)
        links: dict[Any, Counter[Any]] = defaultdict(Counter)
        for at, term in enumerate(terms):
            for other in filter(None, terms[at + 1 : at + self.span] if term else ()):
                links[term][other] += 1
                links[other][term] += 1
        return _best(self._ranks(links), topK, withWeight) if links else []

    extract_tags = textrank

    def _ranks(self, links: Mapping[Any, Counter[Any]]) -> dict[Any, float]:
        """A few rounds do not converge, so the order of updates and the scale are jieba's, for the same weights."""
        ranks, degrees = dict.fromkeys(links, 1 / len(links)), {term: near.total() for term, near in links.items()}
        for term in sorted(links) * self.rounds:
            votes = sum(count / degrees[other] * ranks[other] for other, count in links[term].items())
            ranks[term] = 1 - self.damping + self.damping * votes
        floor, highest = min(ranks.values()) / 10, max(ranks.values())
        return {term: (rank - floor) / (highest - floor) for term, rank in ranks.items()}


default_tfidf, default_textrank = TFIDF(), TextRank()

extract_tags = tfidf = default_tfidf.extract_tags
set_idf_path = default_tfidf.set_idf_path
textrank = default_textrank.textrank


def set_stop_words(stop_words_path: File) -> None:
    """Add the words of a file, one on each line, to those that neither method gives as keywords."""
    default_tfidf.set_stop_words(stop_words_path)
    default_textrank.set_stop_words(stop_words_path)
