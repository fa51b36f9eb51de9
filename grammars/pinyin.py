"""I ∘ the first half of H: lines of typed pinyin as graphs of syllables, with what is not pinyin passing through."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from multigram.fst.acceptor import END
from multigram.fst.arcs import ARC
from multigram.fst.arrays import Array, code_points, offsets, ranges, table, within
from multigram.fst.engine import NO_LIMITS
from multigram.fst.errors import require
from multigram.fst.lattice import EDGE, Graph
from multigram.fst.lexicon import Lexicon
from multigram.fst.match import match
from multigram.fst.prune import regrets
from multigram.grammars.lexicon import build_lexicon
from multigram.grammars.spelling import BREAK, INITIAL_COST, TYPED_TONES
from multigram.grammars.syllables import TONES, Syllables, labels_of

_BEAM = INITIAL_COST - 0.5  # So letters are read as initials only where they spell no syllables.
_UNSPELT = 1e5  # The cost that keeps a stretch as it is only if it has no spelling at all.
_KEPT, _KEPT_LETTER = 1.0, 3.6  # The cost of keeping a stretch that could also be read with initials, such as "hello".
# A syllable that starts with a vowel should follow an apostrophe: xi'an. Many leave it out, but not if they space all.
_JOINED, _JOINED_IF_SPACED = 1.0, 5.0
_VOWELS = code_points("aeo")
_TONE_COSTS = np.full((TYPED_TONES, TONES), 9.0)  # [typed, meant]
_TONE_COSTS[:, -1] = _TONE_COSTS[-1] = 5.0
_TONE_COSTS[np.arange(1, TYPED_TONES), np.arange(TONES)] = _TONE_COSTS[0] = 0

_LETTERS = r"[A-Za-zÀ-ÖØ-öø-ɏＡ-Ｚａ-ｚ][A-Za-zÀ-ÖØ-öø-ɏＡ-Ｚａ-ｚ\u0300-\u036f]*+(?:(?<=[lnLN][uU]):)?"
_TONE = r"(?:[0-5](?!\d|[.:]\d))?"
_TOKEN = re.compile(rf"({_LETTERS}{_TONE}(?:['’]?{_LETTERS}{_TONE})*)", re.ASCII)
_ADDRESS = re.compile(r"(?:https?://|www\.)[!-~]+|(?<![\w.+-])[\w.+-]{1,64}+@[\w-]+\.[\w.-]+", re.ASCII)
_UNIFORM = str.maketrans("’", BREAK)


class Piece(NamedTuple):
    """A stretch of a line. Each of its letters is one step of the graph; a piece without letters is one step."""

    start: int
    end: int
    letters: str


class Typed(NamedTuple):
    """Lines as a graph. A step from p to q covers `line[starts[p]:ends[q]]`."""

    graph: Graph
    starts: Array  # [positions]
    ends: Array  # [positions]
    plainest: Array  # bool [positions]: whether a syllable of the cheapest spelling starts there


def _pieces(line: str) -> list[Piece]:
    """Tokens that may be pinyin, the stretches between them that are not blank, and an empty piece for END."""
    if "." in line or ":" in line:
        line = _ADDRESS.sub(lambda address: "." * len(address[0]), line)
    pieces, start = [], 0
    for at, part in enumerate(_TOKEN.split(line)):
        end = start + len(part)
        if at % 2:
            pieces.append(Piece(start, end, BREAK + _normalised(part)))
        elif part != " " and part.strip():
            pieces.append(Piece(end - len(part.lstrip()), start + len(part.rstrip()), ""))
        start = end
    return [*pieces, Piece(start, start, "")]


def _normalised(token: str) -> str:
    return token.lower() if token.isascii() else unicodedata.normalize("NFKD", token.lower()).translate(_UNIFORM)


def _cuts(line: str, piece: Piece) -> list[int]:
    """The offset into the line of each position of a piece but its last."""
    token = line[piece.start : piece.end]
    if not piece.letters:
        return [piece.start]
    return [piece.start, *(piece.start + at for at, letter in enumerate(token) for _ in _normalised(letter))]


def _grouped(speller: Lexicon) -> tuple[Lexicon, Array, Array]:
    """A speller with one entry for all syllables that the same letters spell at the same cost, as an initial does.

    Also the labels of all entries by group, and the bounds of the groups. Most groups are pruned unopened.
    """
    entries, states = ranges(speller.finals["first"], speller.finals["last"])
    rows = np.column_stack([states, speller.costs.T[entries]])
    order = np.lexsort(rows.T[::-1])
    firsts = np.flatnonzero(np.append(True, (rows[order][1:] != rows[order][:-1]).any(axis=1)))
    leaders = entries[order[firsts]]
    costs = np.ascontiguousarray(speller.costs[:, leaders])
    grouped = build_lexicon(speller.arcs, states[order[firsts]], speller.labels[leaders], costs)
    return grouped, speller.labels[entries[order]], np.append(firsts, len(order))


class PinyinReader:
    """Reads lines with a speller from `grammars.spelling`."""

    def __init__(self, syllables: Syllables, speller: Lexicon) -> None:
        require(len(speller.costs) == 2, "the speller has the wrong layers")
        require(within(speller.labels, 1, 1 + len(syllables.bases) * TYPED_TONES), "the speller has unknown syllables")
        self.syllables, self.speller = syllables, speller
        self._final_r = 1 + syllables.numbers["er"] * TYPED_TONES
        self._priors = np.zeros(1 + len(syllables.bases) * TYPED_TONES, np.float32)
        self._grouped, self._labels, self._groups = _grouped(speller)

    def read(self, lines: list[str], fuzzy: bool = False) -> Typed:
        """Every plausible reading of the letters stays in the graph, at its cost."""
        by_line = [_pieces(line) for line in lines]
        pieces = [piece for line in by_line for piece in line]
        bounds = offsets([len(piece.letters) or 1 for piece in pieces])
        codes = code_points("".join(piece.letters or "\0" for piece in pieces))
        edges, plain = self._spell(codes, bounds, fuzzy)

        owners = np.repeat(np.arange(len(lines)), list(map(len, by_line)))
        piece = np.searchsorted(bounds, edges["start"], "right") - 1
        spelt = edges["label"] != END
        syllables = np.bincount(piece[plain & spelt & (edges["start"] > bounds[piece])], minlength=len(pieces))
        tokens, run_on = (np.bincount(owners, flags) for flags in (np.diff(bounds) > 1, syllables > 0))
        spaced = ((tokens > 1) & (run_on == 0))[owners[piece]]
        abbreviated = np.unique(piece[plain & spelt & (edges["cost"] >= INITIAL_COST)]).tolist()
        edges["cost"] += (_JOINED_IF_SPACED - _JOINED) * (spaced & np.isin(codes[edges["start"]], _VOWELS))

        doubtful = [at for at in abbreviated if _may_be_foreign(lines[owners[at]][pieces[at].start : pieces[at].end])]
        first, last = bounds[doubtful], bounds[1:][doubtful]
        kept = table(ARC, source=first, target=last, cost=_KEPT + _KEPT_LETTER * (last - first - 1))
        arcs = np.concatenate([_toned(edges), kept])
        arcs = arcs.take(np.argsort(arcs["target"].astype(np.int64) << 32 | arcs["source"], kind="stable"))

        steps, holder = ranges(bounds[:-1], bounds[1:])
        starts = np.append(
            np.array([piece.start for piece in pieces])[holder] + np.maximum(steps - bounds[holder] - 1, 0), 0
        )
        for at in np.flatnonzero(~np.array(list(map(str.isascii, lines)))[owners]).tolist():
            starts[bounds[at] : bounds[at + 1]] = _cuts(lines[owners[at]], pieces[at])
        ends = starts.copy()
        ends[bounds[1:]] = [piece.end for piece in pieces]
        graph = Graph(arcs, bounds[offsets(list(map(len, by_line)))], np.zeros(len(starts), np.int32))
        return Typed(graph, starts, ends, np.bincount(edges["start"][plain], minlength=len(starts)) > 0)

    def _spell(self, codes: Array, bounds: Array, fuzzy: bool) -> tuple[Array, Array]:
        """The edges within the beam, and which of them are on a cheapest path."""
        steps = np.arange(len(codes))
        letters = table(ARC, source=steps, label=codes, target=steps + 1)[codes > 0]
        graph = Graph(letters, bounds, np.full(len(codes) + 1, fuzzy, np.int32))
        edges = match(self._grouped.tables, self._priors, graph, *NO_LIMITS).edges
        full = edges["cost"] < INITIAL_COST
        final_r = full & (codes[edges["start"]] == ord("r")) & (edges["label"] == self._final_r)
        edges = edges[~final_r | np.isin(edges["start"], edges["end"][full & ~final_r])]  # Only after a syllable.
        edges["cost"] += _JOINED * np.isin(codes[edges["start"]], _VOWELS)
        unspelt = np.where(np.diff(bounds) > 1, _UNSPELT * np.diff(bounds), 0)
        edges = np.concatenate([table(EDGE, start=bounds[:-1], end=bounds[1:], entry=-1, cost=unspelt), edges])
        edges = edges.take(np.argsort(edges["end"], kind="stable"))
        regret = regrets(edges, len(codes))
        edges, regret = edges[regret <= _BEAM], regret[regret <= _BEAM]

        first, last = self._groups[edges["entry"]], self._groups[edges["entry"] + 1]
        members, owners = ranges(np.where(edges["entry"] < 0, -1, first), np.where(edges["entry"] < 0, 0, last))
        edges = edges.take(owners)
        edges["label"], edges["cost"] = (
            np.where(members < 0, END, self._labels[members]),
            (members >= 0) * edges["cost"],
        )
        return edges, regret[owners] < 0.1


def _may_be_foreign(token: str) -> bool:
    """Consonants alone are taken for initials, unless they are an acronym."""
    return token.isupper() or re.search("[aeiou]", token, re.IGNORECASE) is not None


def _toned(edges: Array) -> Array:
    """Arcs for every tone of each edge's syllable. People mistake tones, and some change with the next syllable."""
    passed, spelt = edges[edges["label"] == END], edges[edges["label"] != END]
    bases, typed = np.divmod(spelt["label"] - 1, TYPED_TONES)
    start, end, cost = (spelt[name][:, None] for name in ("start", "end", "cost"))
    arcs = table(ARC, source=start, label=labels_of(bases), target=end, cost=cost + _TONE_COSTS[typed])
    return np.concatenate([arcs.ravel(), table(ARC, source=passed["start"], target=passed["end"])])
