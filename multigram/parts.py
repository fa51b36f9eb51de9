"""Where a model's segmenter and converter come from. Each is made when first needed, so neither pays for the other."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from multigram.errors import DataError
from multigram.fst.first_use import cached_property
from multigram.io.streams import Source
from multigram.segmentation.segmenter import Segmenter
from multigram.segmentation.stored import segmenter_in, segmenter_section
from multigram.storage.container import VERSION
from multigram.storage.items import Stored

if TYPE_CHECKING:
    from multigram.conversion.converter import Converter
    from multigram.grammars.languages.language import Language
    from multigram.lm.ngram.model import NgramModel

_Making = Callable[["Parts"], "Converter | None"]


class Parts:
    """The two halves of a model. It may have no converter.

    It pickles in the stored form of a model file, so a pickle needs no file and opens in later releases.
    """

    def __init__(self, segmenter: Callable[[], Segmenter], converter: _Making) -> None:
        self._segmenter, self._converter = segmenter, converter

    @cached_property
    def segmenter(self) -> Segmenter:
        """The segmenter."""
        return self._segmenter()

    @cached_property
    def converter(self) -> "Converter | None":
        """The converter."""
        return self._converter(self)

    @cached_property
    def ngrams(self) -> "NgramModel | None":
        """The word n-gram model behind both, if any."""
        return self.segmenter.ngrams

    def conventions(self) -> "tuple[Language, set[str]]":
        """The language and the tags, by which a dictionary for this model is read."""
        return self.segmenter.language, set(self.segmenter.tags)

    def with_segmenter(self, segmenter: Segmenter) -> "Parts":
        """Another segmenter beside the same converter."""
        return Parts(lambda: segmenter, self._converter)

    @staticmethod
    def of_parts(segmenter: Segmenter, converter: "Converter | None" = None) -> "Parts":
        """Parts that are in memory."""
        return Parts(lambda: segmenter, lambda _: converter)

    @staticmethod
    def of_file(file: Stored) -> "Parts":
        """What a model file holds."""
        return Parts(lambda: segmenter_in(file), lambda _: _converter_in(file))

    @staticmethod
    def of_default(language: str) -> "Parts":
        """The default model of a language. Only the Chinese one has a converter."""
        from multigram.training.defaults.cache import DEFAULT_LANGUAGES, default_file, default_path

        if language not in DEFAULT_LANGUAGES:
            default_path("segmenter", language)  # It says what to do, now and not at the first call.
        converter = _default_converter if language == "zh" else lambda _: None
        return Parts(lambda: segmenter_in(default_file("segmenter", language)), converter)

    @staticmethod
    def of_arpa(source: Source, encoding: str | None, language: str) -> "Parts":
        """Both halves over the words of an ARPA model."""
        from multigram.grammars.languages.language import language_named
        from multigram.ngrams.files import read_arpa
        from multigram.training.supervised.ngram import segmenter_of_ngrams

        rules, model = language_named(language), read_arpa(source, encoding)
        parts = Parts(lambda: segmenter_of_ngrams(model, rules), _ngram_converter)
        parts.ngrams = model
        return parts

    def sections(self, converter: bool = True) -> dict[str, Any]:
        """The contents of a model file."""
        sections = {"segmenter": segmenter_section(self.segmenter)}
        if converter and self.converter:
            from multigram.conversion.stored import converter_section

            sections["converter"] = converter_section(self.converter)
        return sections

    def __reduce__(self) -> tuple[Any, ...]:
        """A converter that can be built anywhere is left out, so that a program that only segments never builds it."""
        recipe = next((name for name, making in _RECIPES.items() if making is self._converter), None)
        return unpickled_parts, (VERSION, _in_memory(self.sections(converter=recipe is None)), recipe)


def unpickled_parts(version: int, sections: Stored, recipe: str | None) -> Parts:
    """Pickles name this function, so it must keep its name and its module, or leave an alias in `multigram.files`."""
    if version > VERSION:
        raise DataError(f"the pickled model's format {version} is newer than this release's; upgrade multigram")
    file = _in_memory(sections)
    return Parts.of_file(file) if recipe is None else Parts(lambda: segmenter_in(file), _RECIPES[recipe])


def _in_memory(item: Any) -> Any:
    """Plain dictionaries and plain, writable arrays: joblib hands its workers read-only ones, which no kernel takes."""
    if isinstance(item, Mapping):
        return {name: _in_memory(inner) for name, inner in item.items()}
    return np.require(item, requirements=("W", "A", "E")) if isinstance(item, np.ndarray) else item


def _converter_in(file: Stored) -> "Converter | None":
    from multigram.conversion.stored import converter_in

    return converter_in(file)


def _default_converter(_: Parts) -> "Converter | None":
    from multigram.training.defaults.cache import default_file

    return _converter_in(default_file("converter"))


def _ngram_converter(parts: Parts) -> "Converter | None":
    from multigram.conversion.building.mixing import converter_of_lm

    return converter_of_lm(parts.ngrams) if parts.ngrams else None


_RECIPES: dict[str, _Making] = {"default": _default_converter, "ngrams": _ngram_converter}
