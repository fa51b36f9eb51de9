"""The commands `lm`, `count`, `estimate` and `mix` as functions. What those print goes to the logger `multigram`."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypedDict, Unpack

from multigram.errors import DataError
from multigram.io.output import check_output
from multigram.io.streams import STANDARD, Source
from multigram.io.text.texts import TextReader
from multigram.lm.ngram.interpolation import shares_of
from multigram.lm.ngram.pruning import prune as pruned
from multigram.loading import load
from multigram.model import Model
from multigram.ngrams.estimating import Estimation, estimate_files
from multigram.ngrams.files import probabilities_path, write_arpa
from multigram.ngrams.mixing import mix_files
from multigram.ngrams.recipes import Corpus, write_counts_of, write_model_of

Files = Source | Iterable[Source]
Smoothing = Literal["kneser-ney", "witten-bell"]


class CountingOptions(TypedDict, total=False):
    """The options of `multigram count`, with the same defaults."""

    model: Model | None  # the segmenter, from `multigram.load`; by default that of `language`
    language: str | None
    spoken: bool
    segmented: bool
    units: bool
    order: int
    nbest: int | None
    method: Literal["multiple", "boost", "new", "pooled", "expected", "finer"] | None
    vocabulary: Files
    closed: bool
    field: str | None
    kaldi: bool
    sentences: bool
    encoding: str | None
    memory: int | None  # bytes
    jobs: int
    scheduler: str | None


def build_lm(
    files: Files,
    output: Source,
    *,
    smoothing: Smoothing = "kneser-ney",
    cutoff: float | Sequence[float] = (),
    prune: float | None = None,
    prune_to: int | None = None,
    **options: Unpack[CountingOptions],
) -> list[int]:
    """Make an ARPA model of raw text, as `multigram lm` does.

    Args:
        files: A file of text, or several.
        output: The ARPA file to write. A suffix such as `.gz` compresses it.
        smoothing, cutoff, prune, prune_to: As for `estimate_lm`.
        options: Those of `CountingOptions`, such as `spoken=True` and `order=4`.

    Returns:
        The model's number of n-grams of each order.

    Raises:
        DataError: A file cannot be read or written, it has no text, or an option is out of range.
    """
    corpus = _corpus(files, [output], options)
    return write_model_of(corpus, output, Estimation(corpus.order, smoothing, _cutoffs(cutoff), prune, prune_to))


def count_ngrams(files: Files, output: Source, **options: Unpack[CountingOptions]) -> None:
    """Count the n-grams of some text into a file of SRILM's format, as `multigram count` does.

    Args:
        files: A file of text, or several.
        output: The count file to write.
        options: Those of `CountingOptions`.

    Raises:
        DataError: A file cannot be read or written, it has no text, or an option is out of range.
    """
    outputs: list[Source] = [output] if output == STANDARD else [output, probabilities_path(output)]
    write_counts_of(_corpus(files, outputs, options), output)


def estimate_lm(
    counts: Files,
    output: Source,
    *,
    order: int | None = None,
    smoothing: Smoothing = "kneser-ney",
    cutoff: float | Sequence[float] = (),
    prune: float | None = None,
    prune_to: int | None = None,
    memory: int | None = None,
    encoding: str | None = None,
) -> list[int]:
    """Smooth the sum of some count files into an ARPA model, as `multigram estimate` does.

    Args:
        counts: A count file, or several.
        output: The ARPA file to write.
        order: That of the model, if it is to be lower than that of the counts.
        smoothing: Interpolated modified Kneser-Ney, or interpolated Witten-Bell.
        cutoff: N-grams counted at most so often are left out. The last number is for the highest order.
        prune: N-grams whose loss raises the perplexity by less than this share are left out.
        prune_to: The most n-grams to keep.
        memory: The bytes to stay under, by working in TMPDIR.
        encoding: That of the files, if it is not UTF-8.

    Returns:
        The model's number of n-grams of each order.

    Raises:
        DataError: A file cannot be read or written, or an option is out of range.
    """
    check_output(output, sources := _listed(counts))
    how = Estimation(order, smoothing, _cutoffs(cutoff), prune, prune_to)
    return estimate_files(sources, output, how, encoding, memory)


def mix_lms(
    models: Files,
    output: Source,
    *,
    weights: Sequence[float] | None = None,
    tune: Files = (),
    prune: float | None = None,
    prune_to: int | None = None,
    encoding: str | None = None,
) -> list[float]:
    """Interpolate ARPA models into one, as `multigram mix` does.

    Args:
        models: The ARPA files.
        output: The ARPA file to write.
        weights: One for each model. They are equal by default.
        tune: Segmented text. The weights are then those that make it likeliest.
        prune, prune_to, encoding: As for `estimate_lm`.

    Returns:
        The weights, which sum to one.

    Raises:
        DataError: A file cannot be read or written, or the weights do not fit the models.
    """
    sources, texts = _listed(models), _listed(tune, may_be_empty=True)
    if texts and weights is not None:
        raise DataError("tuning chooses the weights; give `tune` or `weights`, not both")
    check_output(output, [*sources, *texts])
    shares_of(weights, len(sources))
    model, shares = mix_files(
        sources, encoding, weights, TextReader(encoding).lines("reading", texts) if texts else None
    )
    write_arpa(output, pruned(model, prune, prune_to))
    return shares


def _corpus(files: Files, outputs: list[Source], options: CountingOptions) -> Corpus:
    if unknown := options.keys() - CountingOptions.__annotations__.keys():
        raise TypeError(f"there is no option {min(unknown)!r}")
    sources, vocabulary = _listed(files), _listed(options.pop("vocabulary", ()), may_be_empty=True)
    for output in outputs:
        check_output(output, [*sources, *vocabulary])
    model, language = options.pop("model", None), options.pop("language", None)
    if model and language not in (None, model.language):
        raise DataError(f"the model's language is {model.language}, not {language}; a model needs no language")
    form = options.pop("field", None), options.pop("kaldi", False), options.pop("sentences", False)
    reader = TextReader(options.pop("encoding", None), *form)
    others: dict[str, Any] = dict(options)
    return Corpus(
        sources,
        reader,
        lambda: (model or load(language=language))._core.decoder,
        model.language if model else language or "zh",
        vocabulary=vocabulary,
        **others,
    )


def _listed(files: Files, may_be_empty: bool = False) -> list[Source]:
    sources = [files] if isinstance(files, str | os.PathLike) else list(files)
    if not (sources or may_be_empty):
        raise DataError("the list of files is empty")
    return sources


def _cutoffs(cutoff: float | Sequence[float]) -> Sequence[float]:
    return [cutoff] if isinstance(cutoff, int | float) else cutoff
