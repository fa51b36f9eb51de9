"""What to train from, and how."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from multigram import limits
from multigram.errors import DataError
from multigram.io.streams import Source
from multigram.io.text.texts import TextReader
from multigram.lm.hmm.positional import STATIONARY, Positional

DEFAULT = "default"  # names the default model

Sources = Source | Sequence[Source]


class TrainingOptions(TypedDict, total=False):
    """The keyword arguments of `multigram.train`. docs/training.md says more of each."""

    language: str  # its code
    tagged: Sources  # word/TAG lines or CoNLL-U
    segmented: Sources  # words without tags; classes are induced
    lexicon: Sources  # word lists
    raw: Sources  # unsegmented text, to learn words and their use from
    model: Source | None  # a model file to adapt, or "default"
    lm: Source | None  # an ARPA file to store, or with `pinyin` to mix into the converter
    encoding: str | None  # of the inputs, where it cannot be told
    dict_format: str | None  # of the word lists, in place of the detected one
    field: str | None  # that holds the text, in JSON Lines
    kaldi: bool  # Each line opens with an utterance's identifier.
    sentences: bool  # Cut lines into sentences first.
    xpos: bool  # Take CoNLL-U's tags from XPOS.
    discriminative: bool  # Also learn weights for units in context.
    order: int  # of the HMM
    own_classes: int  # how many frequent words get classes of their own
    classes: int  # how many to induce where there are no tags
    hierarchy: Source | None  # `class coarser` lines
    thesaurus: Source | None  # words and their classes, in Cilin's format
    layer: int  # of the thesaurus
    iterations: int  # of EM, or rounds of adaptation, at most
    estimator: str  # adaptive, smoothed or plain
    held_out: Sources  # segmented text to measure F1 on, or raw text for perplexity
    early_stop: bool  # Stop when there is no more to gain.
    longest_match: bool  # Abate et al.'s unigram from `lexicon` and `raw`, with no EM
    positional: str | None  # how to model position in the sentence
    bins: int  # of position
    strength: float  # how far smoothed bins lean toward the stationary model
    alpha: float  # of the VNSHMM
    beta: float  # of the VNSHMM
    pinyin: bool  # Also train a converter.
    dictionaries: bool  # Use the installed word lists.
    memm: str | None  # the classes of a C-MEMM: tags, soft, clusters or thesaurus
    template: int  # of the C-MEMM's features
    checkpoint: Source | None  # where to keep the progress of learning from raw text
    engine: str  # lazy or openfst
    jobs: int  # threads
    scheduler: str | None  # the address of a Dask cluster


@dataclass(frozen=True, kw_only=True)
class Options:
    """`TrainingOptions` with their defaults, once they have been checked against each other."""

    language: str = "zh"
    tagged: Sequence[Source] = ()
    segmented: Sequence[Source] = ()
    lexicon: Sequence[Source] = ()
    raw: Sequence[Source] = ()
    model: Source | None = None
    lm: Source | None = None
    encoding: str | None = None
    dict_format: str | None = None
    field: str | None = None
    kaldi: bool = False
    sentences: bool = False
    xpos: bool = False
    discriminative: bool = False
    order: int = 1
    own_classes: int = 1000
    classes: int = 64
    hierarchy: Source | None = None
    thesaurus: Source | None = None
    layer: int = 2
    iterations: int = 6
    estimator: str = "adaptive"
    held_out: Sequence[Source] = ()
    early_stop: bool = True
    longest_match: bool = False
    positional: str | None = None
    bins: int = 3
    strength: float = Positional.strength
    alpha: float = Positional.alpha
    beta: float = Positional.beta
    pinyin: bool = False
    dictionaries: bool = True
    memm: str | None = None
    template: int = 2
    checkpoint: Source | None = None
    engine: str = "lazy"
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        for name in ("tagged", "segmented", "lexicon", "raw", "held_out"):
            value = getattr(self, name)
            object.__setattr__(self, name, tuple(value) if isinstance(value, list | tuple) else (value,))
        ranges = {
            "order": (1, limits.MAX_HMM_ORDER),
            "own_classes": (0, limits.MAX_OWN_CLASSES),
            "classes": (1, limits.MAX_CLASSES),
            "iterations": (0, limits.MAX_ITERATIONS),
            "layer": (1, limits.MAX_THESAURUS_LAYER),
            "template": (1, limits.MAX_MEMM_TEMPLATE),
        }
        for name, (low, high) in ranges.items():
            if not low <= getattr(self, name) <= high:
                raise DataError(f"--{name.replace('_', '-')} must be from {low} to {high:,}, not {getattr(self, name)}")
        words = self.tagged or self.segmented or self.lexicon or self.thesaurus
        faults = {
            "--estimator must be adaptive, smoothed or plain": self.estimator not in limits.ESTIMATORS,
            "--memm must be tags, soft, clusters or thesaurus": self.memm not in (None, *limits.MEMM_CLASSES),
            "give words to learn from: --tagged, --segmented, --lexicon, --thesaurus, --lm or -m": not (
                words or self.model or self.lm
            ),
            "--lm is stored as it is; give no other text or model, or add --pinyin to mix it into a converter": self.lm
            and (words or self.model or self.raw)
            and not self.mixes_lm,
            "a C-MEMM cannot be mixed with --lm; leave out --memm": self.lm and self.memm,
            "-m brings its own words; adapt it with --raw, --segmented or --tagged text": self.model
            and (self.lexicon or self.thesaurus),
            "-m needs --raw, --segmented or --tagged text to adapt to": self.model
            and not (self.raw or words or self.lm),
            "-m keeps the model's own weights; leave out --discriminative": self.model and self.discriminative,
            "--discriminative learns from --tagged or --segmented text": self.discriminative
            and not (self.tagged or self.segmented),
            "--longest-match takes --lexicon and --raw, and no other text": self.longest_match
            and (self.tagged or self.segmented or not (self.lexicon and self.raw)),
            "--pinyin and --memm are for --language zh": self.converts and self.language != "zh",
            "--pinyin needs text: --tagged, --segmented or --raw": self.converts
            and not (self.tagged or self.segmented or self.raw or self.lm),
            "--memm thesaurus needs --thesaurus FILE": self.memm == "thesaurus" and not self.thesaurus,
        }
        for fault, found in faults.items():
            if found:
                raise DataError(fault)
        _ = self.position, self.reader

    @property
    def reader(self) -> TextReader:
        """How the text of corpora is read."""
        return TextReader(self.encoding, self.field, self.kaldi, self.sentences)

    @property
    def position(self) -> Positional:
        """The positional model."""
        if self.positional is None:
            return STATIONARY
        return Positional(self.positional, self.bins, self.strength, self.alpha, self.beta)

    @property
    def from_list(self) -> bool:
        """Whether a word list or a thesaurus is all that says what a word is."""
        return not (self.model or self.tagged or self.segmented)

    @property
    def converts(self) -> bool:
        """Whether the model gets a converter."""
        return self.pinyin or self.memm is not None

    @property
    def mixes_lm(self) -> bool:
        """Whether the ARPA model is mixed into a converter from another model or from text."""
        from_text = self.tagged or self.segmented or (self.raw and (self.lexicon or self.thesaurus))
        return bool(self.lm and self.converts and (self.model or from_text))

    @property
    def sources(self) -> list[Source]:
        """Every file that is read."""
        single = [
            source for source in (self.model, self.lm, self.hierarchy, self.thesaurus) if source and source != DEFAULT
        ]
        return [*self.tagged, *self.segmented, *self.lexicon, *self.raw, *self.held_out, *single]
