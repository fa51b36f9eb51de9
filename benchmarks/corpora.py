"""Splits a tagged corpus into the files that make targets and benchmarks use.

    python -m benchmarks.corpora FOLDER [CORPUS]

Without CORPUS it is People's Daily. The last 1,000 lines are test and the 1,000 before them dev, or a tenth each of a
corpus with fewer than 10,000. For each part it writes PART.tagged, PART.words (cut into words) and PART.txt (raw), and
for train also lexicon.txt (words alone) and lexicon.tagged (with counts and tags).
"""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from multigram.grammars.languages.language import language_named
from multigram.io.lexicons.wordlist import Entry, format_entry
from multigram.io.output import replacing
from multigram.io.packaged import PEOPLES_DAILY, packaged_file
from multigram.io.text.corpus import Sentence, read_corpus

Item = TypeVar("Item")


def read(path: Path, language: str = "zh") -> list[Sentence]:
    return list(read_corpus(path, language_named(language), None, None))


def halves(items: Sequence[Item]) -> tuple[list[Item], list[Item]]:
    """The dev and test halves of a corpus that comes with only a dev part.

    They are its first and its second half, since neighbouring lines share their rare words. Settings are chosen on the
    first, and figures are reported on the second.
    """
    middle = len(items) // 2
    return list(items[:middle]), list(items[middle:])


def dev_half(path: Path, language: str = "zh") -> list[Sentence]:
    """The half of a corpus on which settings are chosen."""
    return halves(read(path, language))[0]


def test_half(path: Path, language: str = "zh") -> list[Sentence]:
    """The half of a corpus on which figures are reported."""
    return halves(read(path, language))[1]


def lines_of(path: Path) -> list[str]:
    return path.read_text("utf-8").split("\n")[:-1]


def sentences_of(lines: list[str]) -> list[str]:
    """Chinese paragraphs cut after their full stops."""
    return [sentence for line in lines for sentence in re.findall("[^。！？]+[。！？]*[”’）]*|[。！？]+", line)]


def write(path: Path, lines: list[str]) -> Path:
    with replacing(path) as stream:
        stream.write("".join(f"{line}\n" for line in lines).encode())
    return path


def tagged_lines(sentences: list[Sentence]) -> list[str]:
    return [" ".join(f"{word.replace(' ', '_')}/{tag}" for word, tag in zip(*sentence)) for sentence in sentences]


def repeated(lines: list[str], characters: int) -> list[str]:
    """The lines over and over, up to a number of characters."""
    result, size = [], 0
    while size < characters:
        result.append(lines[len(result) % len(lines)])
        size += len(result[-1])
    return result


def main(folder: str, corpus: str | None = None) -> None:
    sentences = list(read_corpus(corpus or packaged_file(*PEOPLES_DAILY), language_named("zh"), None, True))
    held, out = min(1000, len(sentences) // 10), Path(folder)
    parts = {"dev": sentences[-2 * held : -held], "test": sentences[-held:], "train": sentences[: -2 * held]}
    out.mkdir(parents=True, exist_ok=True)
    counts, tags = Counter[str](), defaultdict[str, set[str]](set)
    for sentence in parts["train"]:
        counts.update(sentence.words)
        for word, tag in zip(*sentence):
            tags[word].add(tag)
    write(out / "lexicon.txt", sorted(counts))
    write(
        out / "lexicon.tagged",
        [format_entry(Entry(word, counts[word], tuple(sorted(tags[word])))) for word in sorted(counts)],
    )
    for name, part in parts.items():
        write(out / f"{name}.txt", ["".join(sentence.words) for sentence in part])
        write(out / f"{name}.words", [" ".join(sentence.words) for sentence in part])
        write(out / f"{name}.tagged", tagged_lines(part))


if __name__ == "__main__":
    main(*sys.argv[1:])
