"""A spaCy tokenizer, which a pipeline's config names as `multigram.Tokenizer.v1`. docs/api.md has an example."""

import os
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import multigram
from multigram import Word
from multigram.fst.first_use import cached_property

try:
    import spacy
    import srsly
    from spacy.language import Language
    from spacy.tokens import Doc
    from spacy.vocab import Vocab
except ModuleNotFoundError as error:
    raise ImportError("multigram.spacy needs spaCy; run `pip install 'multigram[spacy]'`") from error

_LINE = re.compile(r"[^\r\n]+")
_BLANK_TAG, _BLANK_POS = "_SP", "SPACE"  # as in spaCy's own pipelines


@spacy.registry.tokenizers("multigram.Tokenizer.v1")
def create_tokenizer(
    model: str | None = None,
    language: str | None = None,
    user_dict: str | list[Any] | None = None,
    lexicon: str | list[Any] | None = None,
    join_names: bool = False,
    encoding: str | None = None,
    dict_format: str | None = None,
) -> Callable[[Language], "Tokenizer"]:
    """The options are those of `multigram.load`. Without a model or a language, the pipeline's language holds."""

    def create(nlp: Language) -> Tokenizer:
        options = {
            "path": model,
            "language": language or (None if model or nlp.lang == "xx" else nlp.lang),
            "user_dict": [user_dict] if isinstance(user_dict, str) else list(user_dict or ()),
            "lexicon": [lexicon] if isinstance(lexicon, str) else list(lexicon or ()),
            "join_names": join_names,
            "encoding": encoding,
            "dict_format": dict_format,
        }
        return Tokenizer(nlp.vocab, options, nlp)

    return create


class Tokenizer:
    """Makes a `Doc` with words, white space and tags. It is saved with a copy of each file that its options name.

    No file is opened before the first text, since `spacy.load` makes a tokenizer before it hands over those copies.
    A spaCy tagger keeps any tag that a token has, so what a component of the pipeline `nlp` assigns is left unset.
    """

    _nlp: Language | None = None  # Pickles of release 0.2 lack it.

    def __init__(self, vocab: Vocab, options: dict[str, Any], nlp: Language | None = None) -> None:
        self.vocab, self._options, self._nlp = vocab, options, nlp
        self._files: dict[str, bytes] = {}  # by the name that the options have for it

    @cached_property
    def model(self) -> "multigram.Model":
        """The model behind it."""
        if not self._files:
            model = multigram.load(**self._options)
            self._copy_files()
            return model
        with tempfile.TemporaryDirectory() as folder:  # A model that has been opened needs its files no more.
            copies = {name: Path(folder, f"{at}-{os.path.basename(name)}") for at, name in enumerate(self._files)}
            for name, copy in copies.items():
                copy.write_bytes(self._files[name])
            return multigram.load(**_with_files(self._options, copies.__getitem__))

    def _copy_files(self) -> None:
        names: list[str] = []
        _with_files(self._options, names.append)
        self._files = self._files or {name: Path(name).read_bytes() for name in names}

    @cached_property
    def _universal_tags(self) -> dict[str, str]:
        return self.model.universal_tags | {_BLANK_TAG: _BLANK_POS}

    def __call__(self, text: str) -> Doc:
        lines = list(_LINE.finditer(text))
        words = [
            Word(word, tag, line.start() + start, line.start() + end)
            for line, found in zip(lines, self.model.tag([line[0] for line in lines]))
            for word, tag, start, end in found
        ]
        texts, tags, spaces = map(list, zip(*tokens)) if (tokens := list(_tokens(text, words))) else ([], [], [])
        pos = None if self._is_assigned("token.pos") else [self._universal_tags.get(tag, "") for tag in tags]
        return Doc(self.vocab, texts, spaces, tags=None if self._is_assigned("token.tag") else tags, pos=pos)

    def _is_assigned(self, attribute: str) -> bool:
        nlp = self._nlp
        return nlp is not None and any(attribute in nlp.get_pipe_meta(name).assigns for name in nlp.pipe_names)

    def pipe(self, texts: Iterable[str], **_: Any) -> Iterator[Doc]:
        """A `Doc` for each text."""
        return map(self, texts)

    def to_bytes(self, **_: Any) -> bytes:
        """The options and the files. A default model is not among them."""
        self._copy_files()
        return srsly.msgpack_dumps({"options": self._options, "files": self._files})

    def from_bytes(self, data: bytes, **_: Any) -> "Tokenizer":
        """Become the tokenizer that `to_bytes` saved."""
        saved = srsly.msgpack_loads(data)
        self._options, self._files = saved["options"], saved["files"]
        for cached in ("model", "_universal_tags"):
            vars(self).pop(cached, None)
        return self

    def to_disk(self, path: str | Path, **_: Any) -> None:
        """Write `to_bytes` to a file."""
        Path(path).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, **_: Any) -> "Tokenizer":
        """Become the tokenizer that `to_disk` saved."""
        return self.from_bytes(Path(path).read_bytes())


def _with_files(options: dict[str, Any], change: Callable[[str], Any]) -> dict[str, Any]:
    """The options with each name of a file changed. The items of a dictionary that are not strings are its entries."""

    def changed(item: Any) -> Any:
        return change(item) if isinstance(item, str) else item

    dictionaries = {name: list(map(changed, options[name])) for name in ("user_dict", "lexicon")}
    return options | dictionaries | {"path": changed(options["path"])}


def _tokens(text: str, words: list[Word]) -> Iterator[tuple[str, str, bool]]:
    """Each token's text and tag, and whether it owns the space after it. All other white space makes tokens."""
    done = 0
    for word in words:
        if word.start > done:
            yield text[done : word.start], _BLANK_TAG, False
        spaced = text.startswith(" ", word.end)
        yield word.text, word.tag, spaced
        done = word.end + spaced
    if done < len(text):
        yield text[done:], _BLANK_TAG, False
