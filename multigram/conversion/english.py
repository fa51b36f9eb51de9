"""The English words that may stand among pinyin."""

import gzip
from functools import cache
from itertools import islice

from multigram.grammars.pinyin.foreign import English
from multigram.io.packaged import packaged_file

_WORDS = "wordfreq", "wordfreq/data/large_en.msgpack.gz"
_BANDS = 700  # Down to once in ten million words, where git and ubuntu are. All would take a second to load.


@cache
def english() -> English:
    """wordfreq's list, which is read when a line first needs it."""
    return English(_shares)


def _shares() -> dict[str, float]:
    """The file's list n holds the words whose share of running text is -n/100 bels."""
    import msgpack

    with gzip.open(packaged_file(*_WORDS)) as file:
        lists = msgpack.Unpacker(file)
        lists.read_array_header()
        lists.skip()  # the header of wordfreq's format
        return {word: 10 ** (-band / 100) for band, words in enumerate(islice(lists, _BANDS)) for word in words}
