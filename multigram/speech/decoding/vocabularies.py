"""How a recogniser's tokens reach words: through a converter's syllables or characters, or by spelling each word."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, pairwise

import numpy as np

from multigram.conversion.effort import Effort
from multigram.conversion.scripts import simplified_form
from multigram.conversion.search import Conversion, Tuning
from multigram.conversion.user_words import HOT_WORDS, user_labels
from multigram.conversion.word_search import WordSearch
from multigram.errors import DataError
from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, table
from multigram.fst.cascade import Cascade
from multigram.fst.engine import NO_LIMITS
from multigram.fst.engine_names import engine_named
from multigram.fst.lattice import Graph, Lattice
from multigram.fst.lexicon import FOLD, Lexicon
from multigram.fst.search.matching import match_graph, matcher_of
from multigram.fst.search.pruning import regrets
from multigram.grammars.pinyin.homophones import Entries, lexicon_of
from multigram.grammars.pinyin.readings import CLAUSE
from multigram.grammars.pinyin.syllables import split_tone
from multigram.grammars.speech.tokens import Spelling, Tokens
from multigram.io.lexicons.entries import Entry
from multigram.limits import MAX_WORD
from multigram.lm.ngram.model import NgramModel
from multigram.lm.ngram.words import SPECIAL, unescaped
from multigram.speech.decoding.token_graph import FIRST_LABEL, Roles, cheapest_arcs


class Vocabulary(ABC):
    """A search, and the way to it from a graph of tokens."""

    search: WordSearch
    roles: Roles

    @abstractmethod
    def lattice(self, graph: Graph, effort: Effort, beam: float, bonus: float) -> tuple[Lattice, Graph]:
        """The likely words of a graph of tokens that was pruned to `beam`, and the graph that the search read."""


class ChineseVocabulary(Vocabulary):
    """The tokens spell a converter's *units*: its syllables if they are pinyin, and otherwise its characters."""

    def __init__(self, conversion: Conversion, tokens: Tokens) -> None:
        if tokens.is_pinyin:
            self.search, names = conversion.phonetic, conversion.converter.reader.syllables.names()
            spelt = [(label, tokens.spell_syllable(*split_tone(name))) for label, name in names]
        else:
            self.search, spelt = conversion.written, _character_spellings(tokens, conversion)
        units = [(label, spelling) for label, spelling in spelt if spelling]
        if not units:
            raise DataError("the tokens are neither pinyin nor Chinese characters; give an n-gram model with --lm")
        self._labels, spellings = np.array([label for label, _ in units]), [spelling for _, spelling in units]
        lexicon, self._entry_units = _lexicon(spellings, np.arange(len(units)), np.zeros(len(units)), self._labels * 0)
        self._matcher = matcher_of(lexicon, np.zeros(1, np.float32))
        roles = _roles(tokens, spellings, silent_separator=True)
        is_foreign = ~roles.spelling & [not tokens.is_pinyin or not name.islower() for name in tokens.names]
        is_foreign[roles.silent] = False
        self.roles = roles._replace(foreign=is_foreign)

    def lattice(self, graph: Graph, effort: Effort, beam: float, bonus: float) -> tuple[Lattice, Graph]:
        edges = match_graph(self._matcher, graph, *NO_LIMITS).edges
        edges = edges.compress(regrets(edges, graph.bounds) <= min(beam, np.finfo(float).max))
        is_unit = edges["entry"] >= 0
        labels = np.where(is_unit, self._labels[self._entry_units[edges["entry"]]], END)
        arcs = table(
            ARC, source=edges["start"], label=labels, target=edges["end"], cost=edges["cost"] - bonus * is_unit
        )
        graph, closing = graph._replace(arcs=cheapest_arcs(arcs)), np.arange(len(graph.layers)) >= graph.bounds[-1] - 1
        self.search.set_layers(graph, closing, ~closing)
        return self.search.lattice(graph, effort), graph


class SpeltVocabulary(Vocabulary):
    """The words of an n-gram model in any language, and the user's, each spelt in the tokens."""

    def __init__(
        self,
        model: NgramModel,
        tokens: Tokens,
        spell: Callable[[str], Mapping[Spelling, float]],
        entries: list[Entry],
        engine: str,
    ) -> None:
        acceptor, (words, labels, costs) = model.acceptor(), _with_hot_words(model, entries)
        rows = [(at, *way) for at, word in enumerate(words) for way in spell(word).items() if len(way[0]) < MAX_WORD]
        if not rows:
            raise DataError(
                "no word of the n-gram model can be spelt in the tokens; give their spellings with --lexicon"
            )
        if tokens.separator is not None:
            rows += [(at, (*spelling, tokens.separator), cost) for at, spelling, cost in rows]
        numbers, spellings, extras = zip(*rows)
        lexicon, entry_words = _lexicon(spellings, np.array(numbers), costs[list(numbers)] + extras, labels)
        cascade, texts = Cascade(lexicon, acceptor, np.zeros(0, FOLD)), [unescaped(w).replace("_", " ") for w in words]
        self.search = WordSearch(engine_named(engine)(cascade), texts, entry_words, Tuning().context_gain)
        self.roles = _roles(tokens, spellings, silent_separator=False)
        self._sizes = np.append(np.array(list(map(_units_in, texts)))[entry_words], 0)  # The last is that of END.

    def lattice(self, graph: Graph, effort: Effort, beam: float, bonus: float) -> tuple[Lattice, Graph]:
        lattice = self.search.engine.match(graph, effort.limits)
        lattice.edges["cost"] -= bonus * self._sizes[lattice.edges["entry"]]
        return self.search.likely(lattice, graph, effort), graph


def is_chinese(model: NgramModel) -> bool:
    """Whether most of the model's running words of letters are Chinese characters alone, as Japanese ones are not."""
    words = zip(model.words[len(SPECIAL) :], model.costs[0][len(SPECIAL) :].tolist())
    return sum(math.exp(-cost) * (1 if CLAUSE.fullmatch(word) else -1) for word, cost in words if word.isalpha()) > 0


def _character_spellings(tokens: Tokens, conversion: Conversion) -> list[tuple[int, Spelling | None]]:
    """A Traditional token reads as its Simplified form, unless that is a token too."""
    known, spelt = conversion.characters.entries, list[tuple[int, Spelling | None]]()
    for number, name in enumerate(tokens.names):
        if len(character := name.lstrip("▁")) == 1 and CLAUSE.match(character) and number != tokens.blank:
            form = character if simplified_form(character) in tokens.numbers else simplified_form(character)
            spelt += [(ord(form), (number,))] if form in known else []
    return spelt


def _with_hot_words(model: NgramModel, entries: list[Entry]) -> tuple[list[str], Array, Array]:
    """The words, their labels in G, and their costs beside G's."""
    removed, added = {e.word for e in entries if e.removes}, [entry for entry in entries if not entry.removes]
    labels = np.array([at for at in range(len(SPECIAL), len(model.words)) if model.words[at] not in removed], int)
    words, costs = [model.words[label] for label in labels.tolist()], np.zeros(len(labels))
    if not added or not words:
        return words, labels, costs
    hot_words, priors = [entry.word.replace(" ", "_") for entry in added], model.acceptor().priors
    own, known = user_labels(hot_words, words, labels, priors)
    extras = HOT_WORDS.costs(added, np.array(list(map(_units_in, hot_words))), priors[own], known)
    return [*words, *hot_words], np.append(labels, own), np.append(costs, extras)


def _units_in(word: str) -> int:
    """Each Chinese character counts, and each other stretch between spaces."""
    return sum(map(len, CLAUSE.findall(word))) + len(CLAUSE.sub(" ", word).split())


def _lexicon(spellings: Sequence[Spelling], words: Array, costs: Array, labels: Array) -> tuple[Lexicon, Array]:
    units, sizes = np.fromiter(chain.from_iterable(spellings), np.int32), np.array(list(map(len, spellings)))
    return lexicon_of(Entries(units + FIRST_LABEL, sizes, words, costs[None]), labels)


def _roles(tokens: Tokens, spellings: Sequence[Spelling], silent_separator: bool) -> Roles:
    spelling, repeatable, foreign = np.zeros((3, len(tokens)), bool)
    spelling[list(set(chain.from_iterable(spellings)))] = True
    repeatable[list({own[0] for own in spellings} & {own[-1] for own in spellings})] = True
    repeatable[list({one for own in spellings for one, other in pairwise(own) if one == other})] = True
    separator = None if silent_separator else tokens.separator
    unread = {*tokens.markers, tokens.separator} - {None}
    silent = [tokens.blank, *(token for token in unread if not spelling[token])]
    return Roles(np.array(silent), spelling, repeatable, foreign, separator)
