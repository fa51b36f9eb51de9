"""jieba's `Tokenizer` over a multigram model."""

import os
import tempfile
import threading
from collections.abc import Iterable, Iterator
from itertools import accumulate
from pathlib import Path
from typing import IO

import multigram
from multigram.io.lexicons.entries import Entry
from multigram.io.lexicons.given_words import entry_of_item, read_entries
from multigram.jieba.text import LONGEST, is_solid, stretches, text_of, with_blanks, words_of

File = str | os.PathLike[str]
Token = tuple[str, int, int]  # with its start and end

_CHANGING = threading.RLock()  # One for all tokenizers, so that they pickle.
# A child that was forked while another thread held it would wait for ever.
os.register_at_fork(before=_CHANGING.acquire, after_in_parent=_CHANGING.release, after_in_child=_CHANGING.release)


class Tokenizer:
    """A model and the words that a program has added to it. Changes take effect together, at the next cut.

    `dictionary` is a word list that serves as a lexicon beside the default model. `model` is one to use in its place.
    """

    def __init__(self, dictionary: File | None = None, *, model: "multigram.Model | None" = None) -> None:
        self.dictionary, self._base = dictionary, model
        self._changed: multigram.Model | None = None  # the base with all changes but those that are pending
        self._pending: list[Entry] = []
        self.tmp_dir = self.cache_file = None  # Programs set these. The cache is named by MULTIGRAM_CACHE.

    def __repr__(self) -> str:
        return f"<Tokenizer dictionary={self.dictionary!r}>"

    @property
    def model(self) -> "multigram.Model":
        """The model as it now stands."""
        if self._changed is None or self._pending:
            with _CHANGING:
                model = self._changed or self._base_model()
                self._changed = model.with_words(self._pending) if self._pending else model
                self._pending = []
        return self._changed

    def _base_model(self) -> "multigram.Model":
        if self._base is None:
            self._base = multigram.load(lexicon=self.dictionary or (), join_names=True)
        return self._base

    def initialize(self, dictionary: File | None = None) -> None:
        """Get ready now, and not at the first cut."""
        if dictionary and dictionary != self.dictionary:
            self.set_dictionary(dictionary)
        self.model.segment("")

    def set_dictionary(self, dictionary_path: File) -> None:
        """Start again from the default model, with this list as its lexicon. Added words are forgotten."""
        os.stat(dictionary_path)
        with _CHANGING:
            self.dictionary, self._base, self._changed, self._pending = os.path.abspath(dictionary_path), None, None, []

    # Cutting. `HMM` and `use_paddle` choose among jieba's own models, and change nothing here.

    def lcut(
        self, sentence: str | bytes, cut_all: bool = False, HMM: bool = True, use_paddle: bool = False
    ) -> list[str]:
        """The words and the white space. `cut_all` adds the inner words of search mode, all from left to right."""
        text = sentence if type(sentence) is str else text_of(sentence)
        if cut_all:
            return [text[start:end] for start, end, _ in sorted(self._search_spans(text))]
        if "\n" in text or len(text) > LONGEST:
            return with_blanks(text, [word for words in self.model.segment(stretches(text)) for word in words])
        words = self.model.segment(text)
        return words if len("".join(words)) == len(text) else with_blanks(text, words)

    def cut(
        self, sentence: str | bytes, cut_all: bool = False, HMM: bool = True, use_paddle: bool = False
    ) -> Iterator[str]:
        """The same as a generator."""
        yield from self.lcut(sentence, cut_all)

    def lcut_for_search(self, sentence: str | bytes, HMM: bool = True) -> list[str]:
        """Each word, preceded by the others that a query may be cut into there."""
        text = text_of(sentence)
        return [text[start:end] for start, end, _ in self._search_spans(text)]

    def cut_for_search(self, sentence: str | bytes, HMM: bool = True) -> Iterator[str]:
        """The same as a generator."""
        yield from self.lcut_for_search(sentence)

    def tokenize(self, unicode_sentence: str, mode: str = "default", HMM: bool = True) -> Iterator[Token]:
        """Each token with its start and end. Any `mode` but the default is search mode."""
        if not isinstance(unicode_sentence, str):
            raise ValueError(f"tokenize takes a string, not {unicode_sentence!r:.60}")
        if mode == "default":
            tokens = self.lcut(unicode_sentence)
            bounds = list(accumulate(map(len, tokens), initial=0))
            yield from zip(tokens, bounds, bounds[1:])
        else:
            for start, end, _ in self._search_spans(unicode_sentence):
                yield unicode_sentence[start:end], start, end

    def _search_spans(self, text: str) -> Iterable[tuple[int, int, object]]:
        """The start, end and tag of each token of search mode."""
        if is_solid(text):
            return self.model._core.decoder.index_spans(text)
        return [(start, end, tag) for _, tag, start, end in words_of(self.model.search_words, text)]

    # Changing the words

    def add_word(self, word: str | bytes, freq: int | str | None = None, tag: str | None = None) -> None:
        """A `freq` of 0 removes the word. A `tag` replaces any that it was given before."""
        word = text_of(word)
        if not word.strip():  # as when a program adds each line of a file
            return
        self._add([entry_of_item((word, None if freq is None else int(freq), tag or None), "the entry")])

    def _add(self, entries: list[Entry]) -> None:
        with _CHANGING:
            for entry in entries:
                self._pending += [Entry(entry.word, 0), entry] if entry.tags else [entry]

    def del_word(self, word: str | bytes) -> None:
        """The word is cut from now on."""
        self.add_word(word, 0)

    def suggest_freq(self, segment: str | Iterable[str], tune: bool = False) -> int:
        """The `freq` for `add_word` that keeps a string whole, or that parts a tuple of words. `tune` applies it."""
        word, freq = (segment, 1) if isinstance(segment, str) else ("".join(map(text_of, segment)), 0)
        if tune:
            self.add_word(word, freq)
        return freq

    def load_userdict(self, f: File | IO[str] | IO[bytes] | Iterable[str]) -> None:
        """Add the entries of a user dictionary, given as a path, an open file or its lines, each as by `add_word`."""
        from multigram.io.lexicons.wordlist import JIEBA_FIRST

        if isinstance(f, str | os.PathLike):
            os.stat(f)  # Programs expect an OSError for a missing file.
            self._add(read_entries(f, "f", None, self._base_model()._core.parts.conventions, JIEBA_FIRST))
            return
        content = f.read() if hasattr(f, "read") else "\n".join(map(text_of, f))
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, os.path.basename(str(getattr(f, "name", ""))) or "userdict")
            copy.write_bytes(content.encode() if isinstance(content, str) else content)
            self.load_userdict(copy)
