"""Where a model's segmenter and converter come from. Each is made when first needed, so neither pays for the other."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from multigram.files.streams import Source
from multigram.segmentation.segmenter import Segmenter

if TYPE_CHECKING:
    from multigram.conversion.converter import Converter
    from multigram.lm.ngram import NgramModel


class Parts:
    """The two halves of a model. It may have no converter. `ngrams` is the ARPA model behind both, if any."""

    def __init__(
        self,
        segmenter: Callable[[], Segmenter],
        converter: Callable[[], "Converter | None"],
        ngrams: "NgramModel | None" = None,
    ) -> None:
        self._segmenter, self._converter, self.ngrams = segmenter, converter, ngrams

    @cached_property
    def segmenter(self) -> Segmenter:
        """The segmenter."""
        return self._segmenter()

    @cached_property
    def converter(self) -> "Converter | None":
        """The converter."""
        return self._converter()

    @staticmethod
    def of_parts(segmenter: Segmenter, converter: "Converter | None" = None) -> "Parts":
        """Parts that are in memory."""
        return Parts(lambda: segmenter, lambda: converter)

    @staticmethod
    def of_files(segmenter: Callable[[], Segmenter], converter_file: Callable[[], Mapping[str, Any]]) -> "Parts":
        """A segmenter, and whatever converter a model file holds."""

        def converter() -> "Converter | None":
            from multigram.conversion.converter import converter_in

            return converter_in(converter_file())

        return Parts(segmenter, converter)

    @staticmethod
    def of_arpa(source: Source, encoding: str | None, language: str) -> "Parts":
        """Both halves over the words of an ARPA model."""
        from multigram.files.ngrams import read_arpa
        from multigram.grammars.language import language_named
        from multigram.training.ngram import segmenter_of_ngrams

        model = read_arpa(source, encoding)

        def converter() -> "Converter":
            from multigram.conversion.building import converter_of_ngrams

            return converter_of_ngrams(model)

        return Parts(lambda: segmenter_of_ngrams(model, language_named(language)), converter, model)
