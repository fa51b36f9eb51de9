"""Large texts that do not repeat themselves. Repeated text would add no words and no n-grams."""

import random
import resource
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.corpora import lines_of, write
from benchmarks.timing import Command, measure, ours
from multigram.io.lines import read_lines
from multigram.io.packaged import review_lines
from multigram.lm.ngram.words import Numbering

RAW_FILES = "zh-news-raw.txt.xz", "zh-tech-raw.txt.xz", "zh-patents-raw.txt.xz"
REAL_WORDS = 14_700_000
_CHAINS, _STEPS = 10_000, 500  # So many texts grow side by side, by so many words, between two writes.
_JUMPS = 0.02  # the share of sampled words that ignore the word before, and so make new bigrams


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: int


COST = "s", "CPU s", "peak MB"


def cost_of(command: Command) -> Cost:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    usage = measure(command)
    return Cost(usage.seconds, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, usage.megabytes)


def model_option(model: str | None) -> list[str]:
    return ["-m", model] if model else []


def real_lines(data: Path) -> list[str]:
    """News, technical articles, patents and product reviews: each line once, in a fixed random order."""
    if missing := [name for name in RAW_FILES if not (data / name).exists()]:
        sys.exit(f"{data} lacks {', '.join(missing)}; see docs/data.md")
    lines = [line for name in RAW_FILES for _, line in read_lines(data / name) if line.strip()]
    lines = list(dict.fromkeys(lines + review_lines()))
    random.Random(0).shuffle(lines)
    return lines


def opening(lines: list[str], size: int, sizes: list[int] | None = None) -> list[str]:
    """The first lines, up to `size` in all. They are measured in characters, or by `sizes`."""
    return lines[: np.searchsorted(np.cumsum(sizes or list(map(len, lines))), size) + 1]


def real_words(split: Path, data: Path, model: str | None, target: Path) -> int:
    """Write People's Daily and then the real lines, cut by our segmenter. Return the number of words."""
    raw = write(target.with_suffix(".raw"), real_lines(data))
    measure(ours("segment", *model_option(model), "-j", 2, raw, "-o", target))
    lines = [line for part in ("train", "dev", "test") for line in lines_of(split / f"{part}.words")] + lines_of(target)
    sizes = [line.count(" ") + 1 for line in lines]
    write(target, lines := opening(lines, REAL_WORDS, sizes))
    return sum(sizes[: len(lines)])


def sample_words(source: Path, target: Path, count: int) -> int:
    """Write at least `count` words from the bigram of a segmented text, and return how many."""
    numbering, draw = Numbering(["\n"]), np.random.default_rng(0)
    text = numbering.numbers(word for line in lines_of(source) for word in (*line.split(), "\n"))
    spellings, sizes = np.array(list(numbering), object), np.bincount(text)
    followers, firsts = np.roll(text, -1)[np.argsort(text, kind="stable")], np.cumsum(sizes) - sizes
    written = 0
    with target.open("w", encoding="utf-8") as stream:
        while written < count:
            steps = [np.full(_CHAINS, numbering["\n"], np.int32)]
            for _ in range(_STEPS):
                places = firsts[steps[-1]] + draw.integers(sizes[steps[-1]])
                jumping = draw.random(_CHAINS) < _JUMPS
                places[jumping] = draw.integers(len(text), size=jumping.sum())
                steps.append(followers[places])
            words = np.stack(steps, axis=1).ravel()
            stream.write(" ".join(spellings[words].tolist()))
            written += int((words != numbering["\n"]).sum())
    return written
