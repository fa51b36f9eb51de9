"""The English words that may stand among pinyin."""

import gzip
from functools import cache
from itertools import islice

from multigram.grammars.pinyin.foreign import English
from multigram.io.packaged import packaged_file

_ENGLISH, _CHINESE = "wordfreq/data/large_en.msgpack.gz", "wordfreq/data/large_zh.msgpack.gz"
_BANDS = 700  # Down to once in ten million words, where git and ubuntu are. All would take a second to load.
_CHINESE_BANDS = 600
_CHINESE_SHARE = 0.3  # of the Latin words that Chinese text has, such as ppt and app
_SHORTEST_BORROWED = 3  # letters. Shorter ones there are mostly pinyin.


@cache
def english() -> English:
    """From wordfreq's lists, which are read when a line first needs them."""
    return English(_shares)


def _shares() -> dict[str, float]:
    """Each word with its share of English text, or of the Latin words in Chinese text where that counts for more."""
    shares, chinese = _listed(_ENGLISH, _BANDS), _listed(_CHINESE, _CHINESE_BANDS)
    borrowed = {word: share for word, share in chinese.items() if word.isascii() and word.isalpha()}
    scale = _CHINESE_SHARE / sum(borrowed.values())
    longer = (word for word in borrowed if len(word) >= _SHORTEST_BORROWED)
    return shares | {word: max(shares.get(word, 0), scale * borrowed[word]) for word in longer}


def _listed(name: str, bands: int) -> dict[str, float]:
    """The file's list n holds the words whose share of running text is -n/100 bels."""
    import msgpack

    with gzip.open(packaged_file("wordfreq", name)) as file:
        lists = msgpack.Unpacker(file)
        lists.read_array_header()
        lists.skip()  # the header of wordfreq's format
        return {word: 10 ** (-band / 100) for band, words in enumerate(islice(lists, bands)) for word in words}
