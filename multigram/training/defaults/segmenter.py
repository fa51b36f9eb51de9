"""The recipe of the default Chinese segmenter."""

from collections.abc import Iterator

from multigram.grammars.languages.zh import LANGUAGE
from multigram.io.packaged import PEOPLES_DAILY, packaged_file
from multigram.io.text.corpus import Sentence, read_corpus
from multigram.segmentation.segmenter import Segmenter
from multigram.training.corpora.tokens import Tokens, tokens_of
from multigram.training.crf.discriminative import train_discriminative
from multigram.training.crf.fitting import ANY_TEXT
from multigram.training.options import Options
from multigram.training.supervised.tagged import train_supervised


def peoples_daily() -> Iterator[Sentence]:
    """The tagged corpus behind the default Chinese models."""
    return read_corpus(packaged_file(*PEOPLES_DAILY), LANGUAGE, None, tagged=True)


def build_segmenter() -> Segmenter:
    """What `train --discriminative` makes of that corpus, with the weights blended for text of any kind."""
    options = Options(tagged="-")

    def train(tokens: Tokens) -> Segmenter:
        return train_supervised(LANGUAGE, tokens, [], options.order, options.own_classes, None, options.position)

    return train_discriminative(train, tokens_of(peoples_daily(), LANGUAGE), blend=ANY_TEXT)
