"""What to train from, and how."""

from collections.abc import Sequence
from dataclasses import dataclass

from multigram import limits
from multigram.errors import DataError
from multigram.io.streams import Source
from multigram.io.text.texts import TextReader
from multigram.lm.hmm.positional import STATIONARY, Positional

DEFAULT = "default"  # names the default model


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `multigram.train`, which are the options of `multigram train`. docs/training.md has both."""

    language: str = "zh"
    tagged: Sequence[Source] = ()
    segmented: Sequence[Source] = ()
    lexicon: Sequence[Source] = ()
    raw: Sequence[Source] = ()
    model: Source | None = None
    lm: Source | None = None
    encoding: str | None = None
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
