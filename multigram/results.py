"""What the API returns."""

from typing import NamedTuple

from multigram.errors import DataError


class Word(NamedTuple):
    """A word of a line. When segmenting, `line[start:end] == text`; when converting, that slice is what was typed."""

    text: str
    tag: str
    start: int
    end: int


class Path(NamedTuple):
    """One analysis of a line. The cost is a negative natural logarithm."""

    words: list[Word]
    cost: float
    posterior: float

    def _repr_html_(self) -> str:
        """In a notebook, a table with a column for each word."""
        import html

        columns = [(word.text, word.tag, f"{word.start}:{word.end}") for word in self.words]
        rows = (
            f"<tr><th>{name}</th>{''.join(f'<td>{html.escape(column[at])}</td>' for column in columns)}</tr>"
            for at, name in enumerate(("word", "tag", "offsets"))
        )
        caption = f"<caption>cost {self.cost:.2f}, posterior {self.posterior:.3g}</caption>"
        # Jupyter would take text between two dollar signs for a formula.
        return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{"".join(rows)}</table>'


class Score(NamedTuple):
    """The natural logarithm of a line's probability, and the number of units that it is spread over."""

    best: float  # of the best path
    total: float  # summed over all paths
    units: int


class Change(NamedTuple):
    """A correction: `text[start:end]` was `old`, and becomes `new`. The confidence is a posterior probability."""

    start: int
    end: int
    old: str
    new: str
    confidence: float


class TimedWord(NamedTuple):
    """A word that was heard from `start` to `end`, in seconds. The confidence is a posterior probability."""

    text: str
    start: float
    end: float
    confidence: float


class Transcript(NamedTuple):
    """One reading of a recogniser's frames. The cost holds both models' and the bonus for each unit."""

    text: str
    words: list[TimedWord]
    cost: float
    posterior: float


class Forbidden(DataError):
    """A user's rule leaves a line no path. `line` is its index in the batch."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line

    def __str__(self) -> str:
        return "the rule leaves this line no path; it must accept some segmentation of every line"


def require_paths(found: object) -> None:
    """Refuse to go on without a path."""
    if not found:
        raise DataError("a line has no path through the model, which is unsmoothed; train with --estimator smoothed")


def best_words(paths: list[Path]) -> list[Word]:
    """The words of the first path."""
    require_paths(paths)
    return paths[0].words
