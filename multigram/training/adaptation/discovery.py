"""The new words of raw text, as a user dictionary."""

from collections import Counter
from collections.abc import Iterable

from multigram.io.lexicons.entries import Entry
from multigram.io.universal_tags import universal_tags
from multigram.limits import MAX_WORD
from multigram.parallel import Runner
from multigram.segmentation.search.decoder import Decoder
from multigram.training.adaptation.admission import NewWord, new_words
from multigram.training.corpora.spool import rereadable
from multigram.training.supervised.adding_words import class_tags

# A string that has the same letter beside it more often than this is taken for part of a longer word. Adaptation may
# keep such a string, as its model weighs it in context; a user dictionary would force it.
_MOST_ATTACHMENT = 0.7


def discover(decoder: Decoder, lines: Iterable[str], runner: Runner, top: int, least: float) -> list[Entry]:
    """The `top` commonest new words that are used at least `least` times, each with its likeliest tag."""
    with rereadable(lines) as corpus:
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
