"""The noisy channel: how a recogniser miswrites what was said. All costs are in nats.

They were chosen on half of whisper-base's transcripts, against the harm that they do to correct text.
"""

from typing import NamedTuple


class SoundCosts(NamedTuple):
    """For a syllable that differs from the written character's."""

    tone: float = 2.0
    fuzzy: float = 3.5  # the sounds that many accents merge: z and zh, n and l, an and ang
    similar: float = 5.5
    most: float = 7.5  # Dearer syllables are not offered.


class Channel(NamedTuple):
    """The price of changing a character. A character's *rarity* is -log of its share of running text, 7 or so."""

    change: float = 0.75
    written_rarity: float = 1.0  # A recogniser seldom writes a rare character by mistake,
    new_rarity: float = 0.5  # and often misses one.
    least: float = 2.5  # of those three together
    further: float = 2.0  # off each change in a word after its first, since whole words are misheard
    word: float = 1.0  # for each word, which favours changes that join characters into one
    unknowable: float = 5.0  # on top, for what no language model can tell: 他 or 她, or a digit of a spelt number
    name: float = 8.0  # on top, beside a character that stands alone and is rare
    stranded: float = 9.0  # the cost out of context from which a word of one character is that rare
    unread: float = 6.0  # of each letter or digit of a hypothesis, which is about what a character costs
    sounds: SoundCosts = SoundCosts()
