"""The recipe of the default Chinese segmenter."""

from collections.abc import Iterator

from multigram.files.corpus import Sentence, read_corpus
from multigram.files.packaged import PEOPLES_DAILY, packaged_file
from multigram.grammars.chinese import LANGUAGE
from multigram.segmentation.segmenter import Segmenter
from multigram.training.discriminative import train_discriminative
from multigram.training.fitting import ANY_TEXT
from multigram.training.options import Options
from multigram.training.supervised import train_supervised
from multigram.training.tokens import Tokens, tokens_of


def peoples_daily() -> Iterator[Sentence]:
    """The tagged corpus behind the default Chinese models."""
    return read_corpus(packaged_file(*PEOPLES_DAILY), LANGUAGE, None, tagged=True)


def build_segmenter() -> Segmenter:
    """What `train --discriminative` makes of that corpus, with the weights blended for text of any kind."""
    options = Options(tagged="-")

    def train(tokens: Tokens) -> Segmenter:
        return train_supervised(LANGUAGE, tokens, [], options.order, options.own_classes, None, options.position)

    return train_discriminative(train, tokens_of(peoples_daily(), LANGUAGE), blend=ANY_TEXT)
