"""Putting a decoder together from a model and a recogniser's tokens."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

from multigram.conversion.search import Conversion
from multigram.errors import DataError
from multigram.grammars.speech.tokens import OTHER, Tokens
from multigram.io.lexicons.entries import Entry
from multigram.io.streams import Source
from multigram.lm.ngram.model import NgramModel
from multigram.speech.decoding.decoder import FrameDecoder, Pruning
from multigram.speech.decoding.vocabularies import ChineseVocabulary, SpeltVocabulary, Vocabulary, is_chinese
from multigram.speech.graph.lexicon import Speller, read_lexicon
from multigram.speech.token_files import read_tokens

TokenList = Source | Sequence[str] | Mapping[str, int]
_KEPT = 4  # decoders


class FrameDecoders:
    """A model's decoders. Those for the last few token lists are kept, so that a call for each utterance is cheap."""

    def __init__(
        self,
        ngrams: NgramModel | None,
        conversion: Callable[[], Conversion],
        entries: list[Entry],
        engine: str,
        beam: float | None,
    ) -> None:
        self._ngrams, self._conversion, self._entries, self._engine = ngrams, conversion, entries, engine
        self._pruning, self._decoder = Pruning().with_beam(beam), lru_cache(_KEPT)(self._new_decoder)

    def of(
        self, tokens: TokenList, blank: str | int | None, lexicon: Source | None, encoding: str | None = None
    ) -> FrameDecoder:
        """The decoder for some tokens, and perhaps for the spellings in Kaldi's lexicon.txt.

        Raises:
            DataError: A file cannot be read, or the tokens spell none of the model's words.
        """
        named = os.fspath(tokens) if isinstance(tokens, str | os.PathLike) else _names(tokens)
        spellings = None if lexicon is None else os.fspath(lexicon)
        files = [file for file in (named, spellings) if isinstance(file, str) and os.path.isfile(file)]
        return self._decoder(named, blank, spellings, encoding, tuple(os.stat(file).st_mtime_ns for file in files))

    def _new_decoder(
        self,
        named: Source | tuple[str, ...],
        blank: str | int | None,
        lexicon: Source | None,
        encoding: str | None,
        _file_times: tuple[int, ...],
    ) -> FrameDecoder:
        tokens = Tokens(named, blank) if isinstance(named, tuple) else read_tokens(named, blank, encoding)
        return FrameDecoder(self._vocabulary(tokens, lexicon, encoding), tokens, self._pruning)

    def _vocabulary(self, tokens: Tokens, lexicon: Source | None, encoding: str | None) -> Vocabulary:
        if lexicon is None and (self._ngrams is None or is_chinese(self._ngrams)):
            return ChineseVocabulary(self._conversion(), tokens)
        if self._ngrams is None:
            raise DataError("a lexicon spells the words of an n-gram model; give one with --lm")
        if lexicon is None and tokens.kind == OTHER:
            raise DataError("the tokens look like phones or word pieces; give each word's spelling with --lexicon")
        speller = Speller(tokens, read_lexicon(lexicon, tokens, encoding) if lexicon else {})
        return SpeltVocabulary(self._ngrams, tokens, speller, self._entries, self._engine)


def _names(tokens: Sequence[str] | Mapping[str, int]) -> tuple[str, ...]:
    if isinstance(tokens, Mapping):
        if set(tokens.values()) != set(range(len(tokens))):
            raise DataError("the tokens must be numbered from 0 on, as the columns are")
        tokens = sorted(tokens, key=tokens.__getitem__)
    if not hasattr(tokens, "__iter__") or not all(isinstance(name, str) for name in tokens):
        raise DataError("the tokens must be a list of strings, a mapping from them to their numbers, or a file")
    return tuple(map(str, tokens))
