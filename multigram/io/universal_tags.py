"""The universal parts of speech (UPOS) of a model's tags."""

from collections.abc import Sequence

# Each universal tag, and the tags of Peking University's set, and of jieba's extension of it, that mostly mean it.
_PEKING = {
    "ADJ": "a Ag ag b Bg z",
    "ADP": "p",
    "ADV": "ad d df Dg dg vd zg",
    "AUX": "",
    "CCONJ": "c",
    "DET": "",
    "INTJ": "e o",
    "NOUN": "an f n na Ng ng q s t Tg tg vn vvn",
    "NUM": "m Mg mg mq",
    "PART": "h k u ud ug uj ul uv uz y Yg",
    "PRON": "r Rg rg rr rz",
    "PROPN": "j nr nrfg nrt ns nt nz",
    "PUNCT": "w",
    "SCONJ": "",
    "SYM": "",
    "VERB": "i l v Vg vg vi vq",
    "X": "eng g nx x",
}
UPOS = frozenset(_PEKING)
_FROM_PEKING = {tag: upos for upos, tags in _PEKING.items() for tag in tags.split()}


def is_peking_tag(tag: str) -> bool:
    """Whether Peking University's set, or jieba's, has the tag."""
    return tag in _FROM_PEKING


def universal_tags(tags: Sequence[str], language: str) -> dict[str, str]:
    """The UPOS of those of a model's tags that have one.

    In a Chinese model with Peking University's nouns and verbs all do: a tag that a user has added is X.
    """
    if language == "zh" and {"n", "v"} <= set(tags):
        return {tag: tag if tag in UPOS else _FROM_PEKING.get(tag, "X") for tag in tags}
    return {tag: tag for tag in tags if tag in UPOS}
