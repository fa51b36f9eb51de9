"""The English words that may stand among pinyin."""

import gzip
from functools import cache

from multigram.files.packaged import packaged_file
from multigram.grammars.foreign import English

_WORDS = "wordfreq", "wordfreq/data/small_en.msgpack.gz"  # those that come at least once in a million


@cache
def english() -> English:
    """wordfreq's list, which is read when a line first needs it."""
    return English(_shares)


def _shares() -> dict[str, float]:
    """The file's list n holds the words whose share of running text is -n/100 bels."""
    import msgpack

    _, *bands = msgpack.unpackb(gzip.decompress(packaged_file(*_WORDS).read_bytes()))
    return {word: 10 ** (-band / 100) for band, words in enumerate(bands) for word in words}
