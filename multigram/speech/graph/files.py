"""The folder of a decoding graph, by the conventions of WeNet and icefall."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from multigram.errors import DataError
from multigram.fst.arrays import Array, copy_of
from multigram.fst.binary import header_bytes, state_bytes
from multigram.grammars.speech.tokens import OTHER, Tokens
from multigram.grammars.speech.topology import EPSILON, CtcGraph, Machine
from multigram.io.output import check_output, replacing
from multigram.io.streams import STANDARD, Source
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.words import SPECIAL
from multigram.ngrams.files import read_arpa
from multigram.speech.graph.composition import composed, grammar_of
from multigram.speech.graph.lexicon import Lexicon, Speller, Spellings, read_lexicon
from multigram.speech.token_files import read_tokens

FILES = ("tokens.txt", "words.txt", "lexicon.txt", "L.fst", "G.fst", "TLG.fst")

_EXAMPLES = 5
_LOG = logging.getLogger("multigram")


def build_graph(
    lm: Source,
    output: Source,
    *,
    tokens: Source,
    lexicon: Source | None = None,
    blank: str | int | None = None,
    encoding: str | None = None,
) -> None:
    """Write the graph by which a WFST decoder turns a CTC model's output into the words of an n-gram model.

    A path through TLG.fst costs the model's cost of its words and of `</s>`, plus the cost of each word's reading, in
    nats. Words that cannot be spelt in the tokens are left out, with a warning, and so is `<unk>`.

    Args:
        lm: An ARPA file.
        output: The folder for tokens.txt, words.txt, lexicon.txt, L.fst, G.fst and TLG.fst. It is made if need be.
        tokens: The recogniser's tokens.txt, units.txt or vocab.json.
        lexicon: Kaldi's lexicon.txt or lexiconp.txt. The words that it lists are spelt only as it says.
        blank: The blank's name or number, if it has none of the usual names.
        encoding: That of the files, if it is not UTF-8.

    Raises:
        DataError: A file cannot be read or written, or no word can be spelt.
    """
    folder = Path(output)
    if output == STANDARD or (folder.exists() and not folder.is_dir()):
        raise DataError(f"{output}: the graph is several files; name a folder for them")
    for name in FILES if folder.exists() else ():
        check_output(folder / name, [lm, tokens, lexicon])
    inventory = read_tokens(tokens, blank, encoding)
    tones = (" with tones" if inventory.toned else " without tones") * inventory.is_pinyin
    _LOG.info(
        "%d tokens: %s%s; the blank is %s", len(inventory), inventory.kind, tones, inventory.names[inventory.blank]
    )
    if inventory.kind == OTHER and lexicon is None:
        raise DataError(f"{tokens}: these tokens are not characters or pinyin; spell the words in them with --lexicon")
    given = {} if lexicon is None else read_lexicon(lexicon, inventory, encoding)
    write_graph(read_arpa(lm, encoding), folder, inventory, given)


def write_graph(model: NgramModel, folder: Path, tokens: Tokens, given: Mapping[str, Spellings] = {}) -> None:
    """What `build_graph` does once it has read its files. No file takes an old one's place before all are written."""
    lexicon, labels = lexicon_of(model, tokens, Speller(tokens, given))
    grammar = grammar_of(model, labels)
    del model
    _, word_mark = lexicon.backoff_labels
    marks = [f"#{n}" for n in range(max(lexicon.disambiguation) + 1)]
    contents = (
        _symbols([*tokens.names, *marks]),
        _symbols([*lexicon.words, "#0", "<s>", "</s>"]),
        ["".join(lexicon.lines()).encode()],
        _machine_bytes(lexicon.machine(), "output"),
        _machine_bytes(grammar, "input", empty_input=word_mark),
        graph_bytes(lexicon, grammar),
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(f"{folder}: cannot make this folder: {error.strerror}") from None
    with ExitStack() as stack:
        for name, content in zip(FILES, contents):
            stream = stack.enter_context(replacing(folder / name))
            stream.writelines(content)
            stream.flush()


def lexicon_of(model: NgramModel, tokens: Tokens, speller: Speller) -> tuple[Lexicon, Array]:
    """The words that can be spelt, and the label of each word of the model, which is 0 for the others."""
    words = model.words[len(SPECIAL) :]
    spellings = {word: own for word in sorted(words) if len(word.split()) == 1 and (own := speller(word))}
    if not spellings:
        raise DataError("no word of the model can be spelt in these tokens; give their spellings with --lexicon")
    numbers = {word: label for label, word in enumerate(spellings, 1)}
    labels = np.array([numbers.get(word, 0) for word in model.words], np.int32)
    if len(spellings) < len(words):
        by_cost = np.argsort(model.costs[0], kind="stable")
        lacking = by_cost[(labels[by_cost] == 0) & (by_cost >= len(SPECIAL))]
        _LOG.warning(
            "%s of %s words cannot be spelt in the tokens and are left out; the likeliest: %s",
            *(f"{len(lacking):,}", f"{len(words):,}", " ".join(model.words[word] for word in lacking[:_EXAMPLES])),
        )
    return Lexicon(spellings, tokens), labels


def graph_bytes(lexicon: Lexicon, grammar: Machine) -> Iterator[bytes]:
    """TLG.fst, piece by piece. The whole is never in memory."""
    graph, arcs = CtcGraph(composed(lexicon, grammar), lexicon.tokens.blank + 1), 0
    yield header_bytes(graph.start, len(graph))
    for piece in graph.pieces():
        arcs += len(piece.arcs)
        yield state_bytes(*piece)
    _LOG.info("TLG has %s words, %s states and %s arcs", *(f"{n:,}" for n in (len(lexicon.words), len(graph), arcs)))


def _machine_bytes(machine: Machine, sorted_by: str, empty_input: int = EPSILON) -> Iterator[bytes]:
    arcs = copy_of(machine.arcs)
    arcs["input"][arcs["input"] == EPSILON] = empty_input
    arcs = arcs.take(np.argsort(arcs["source"].astype(np.int64) << 32 | arcs[sorted_by], kind="stable"))
    yield header_bytes(machine.start, len(machine.finals))
    yield state_bytes(machine.finals, np.bincount(arcs["source"], minlength=len(machine.finals)), arcs)


def _symbols(names: Iterable[str]) -> list[bytes]:
    """A symbol table in which 0 is ε. A token that would be misread in it gets another name."""
    shown = ("<blk>" if name == "<eps>" else "<space>" if name.isspace() else name for name in names)
    return ["".join(f"{name} {label}\n" for label, name in enumerate(["<eps>", *shown])).encode()]
