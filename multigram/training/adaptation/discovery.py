"""The new words of raw text, as a user dictionary."""

import pickle
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from multigram.errors import DataError
from multigram.io.lexicons.entries import Entry
from multigram.io.lines import batches
from multigram.io.universal_tags import universal_tags
from multigram.limits import MAX_WORD
from multigram.parallel import Runner
from multigram.progress import progress
from multigram.segmentation.search.decoder import Decoder
from multigram.training.adaptation.admission import Corpus, NewWord, new_words
from multigram.training.corpora.shards import SHARD
from multigram.training.supervised.adding_words import class_tags

# A string that has the same letter beside it more often than this is taken for part of a longer word. Adaptation may
# keep such a string, as its model weighs it in context; a user dictionary would force it.
_MOST_ATTACHMENT = 0.7


def discover(decoder: Decoder, lines: Iterable[str], runner: Runner, top: int, least: float) -> list[Entry]:
    """The `top` commonest new words that are used at least `least` times, each with its likeliest tag."""
    with _rereadable(lines) as corpus:
        words = new_words(decoder, corpus, runner, fewest=2 if least > 1 else 1)
    names, tag_of_class = decoder.segmenter.tags, class_tags(decoder.segmenter)

    def likeliest_tag(word: NewWord) -> str:
        tags = Counter[str]()
        for label, count in word.classes.items():
            tags[names[tag_of_class[label]]] += count
        return tags.most_common(1)[0][0]

    universal, entries = universal_tags(names, decoder.segmenter.language.code), []
    for word in words:
        tag = likeliest_tag(word)
        # A given name is always met beside its surname, and is a word all the same.
        is_fragment = word.attachment > _MOST_ATTACHMENT and universal.get(tag) != "PROPN"
        if word.uses >= least and len(word.text) <= MAX_WORD and not is_fragment:
            entries.append(Entry(word.text, max(word.uses, 1), (tag,)))
    return entries[:top]


@contextmanager
def _rereadable(lines: Iterable[str]) -> Iterator[Corpus]:
    """The lines may come from a pipe, so they are kept in a temporary file."""
    with tempfile.TemporaryFile() as copy:
        for batch in batches(lines, SHARD):
            try:
                pickle.dump(batch, copy)
                copy.flush()
            except OSError as error:
                raise DataError(
                    f"{tempfile.gettempdir()}: cannot keep the text: {error.strerror}; set TMPDIR"
                ) from None
        size = copy.tell()

        def corpus(title: str) -> Iterator[str]:
            copy.seek(0)
            with progress(title, size) as advance:
                while (start := copy.tell()) < size:
                    yield from pickle.load(copy)
                    advance(copy.tell() - start)

        yield corpus
