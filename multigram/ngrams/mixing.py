"""From several ARPA files to one."""

import logging
from collections.abc import Iterable, Sequence

from multigram.errors import DataError
from multigram.io.streams import Source, name_of
from multigram.lm.ngram.interpolation import mix, shares_of, tune_weights
from multigram.lm.ngram.model import NgramModel
from multigram.ngrams.files import read_arpa
from multigram.ngrams.sentences import sentences_in

_LOG = logging.getLogger("multigram")


def mix_files(
    sources: Sequence[Source],
    encoding: str | None = None,
    weights: Sequence[float] | None = None,
    tuning: Iterable[str] | None = None,
) -> tuple[NgramModel, list[float]]:
    """The mixture and its weights: those given, or those that suit the segmented lines of `tuning`, or equal ones."""
    sentences = None if tuning is None else [words for line in tuning for words in sentences_in(line)]
    if sentences == []:
        raise DataError("there is no text to tune on")
    models = [read_arpa(source, encoding) for source in sources]
    if sentences:
        weights = tune_weights(models, sentences)
        _LOG.info("the best weights are %s", ",".join(f"{weight:.4f}" for weight in weights))
    _warn_of_missing_ends(sources, models)
    return mix(models, weights), shares_of(weights, len(models)).tolist()


def _warn_of_missing_ends(sources: Sequence[Source], models: Sequence[NgramModel]) -> None:
    if any(model.ends_sentences for model in models):
        for source in (source for source, model in zip(sources, models) if not model.ends_sentences):
            _LOG.warning("%s: the model has no </s>, so only the others can end a sentence", name_of(source))
