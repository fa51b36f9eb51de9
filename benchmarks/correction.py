"""`correct` on whisper-base's transcripts: the errors that it mends, the harm that it does, hot words, and the speed.

    python -m benchmarks.correction DATA [PART...]

DATA holds speech/, zh-novel-dev.txt and libime.arpa.xz. A PART is accuracy, hot-words or speed; without one, all are
run. The settings were chosen on the odd lines of the hypotheses, against the harm to the transcripts and the novel.
"""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from random import Random

import opencc

import multigram
from benchmarks.corpora import lines_of, read
from benchmarks.report import interval, rate, table
from benchmarks.timing import ours, race, race_calls
from multigram.evaluation.transcripts import read_transcripts, utterance_errors
from multigram.grammars.pinyin.readings import CLAUSE
from multigram.io.packaged import JIEBA_WORDS, packaged_file

PARTS = ("accuracy", "hot-words", "speed")
HOT_WORDS = 5000
MIXED = Path("build", "libime-mixed.model")


def mixed_model(data: Path) -> Path:
    """The default model mixed with libime's trigram. It is built once, in a minute."""
    if not MIXED.exists():
        MIXED.parent.mkdir(exist_ok=True)
        multigram.train(MIXED, model="default", pinyin=True, lm=data / "libime.arpa.xz")
    return MIXED


def error_cells(references: dict[str, str], texts: dict[str, str]) -> list[object]:
    """The CER of all utterances with its interval, and that of the half that chose no setting."""
    simplified = opencc.OpenCC("t2s").convert
    wanted = {name: references[name] for name in texts}
    sizes, errors = utterance_errors(wanted, {name: simplified(text) for name, text in texts.items()})
    errors = errors.sum(axis=1)
    return [rate(errors, sizes), interval(errors, sizes), rate(errors[1::2], sizes[1::2])]


def hot_words() -> list[tuple[str]]:
    """Rare names of people and places from jieba's dictionary, as a list of contacts and addresses has them."""
    rows = map(str.split, packaged_file(*JIEBA_WORDS).read_text("utf-8").splitlines())
    names = [word for word, count, tag in rows if tag in ("nr", "ns") and int(count) < 10 and CLAUSE.fullmatch(word)]
    return [(name,) for name in Random(0).sample(names, HOT_WORDS)]


@cache
def _texts(data: Path) -> tuple[dict[str, str], dict[str, list[dict[str, object]]], list[str]]:
    """The transcripts, the hypotheses, and the novel."""
    lists = map(json.loads, lines_of(data / "speech" / "whisper-base-dev.jsonl"))
    novel = ["".join(line.split()) for line in lines_of(data / "zh-novel-dev.txt")]
    return read_transcripts(data / "speech" / "text"), {each["id"]: each["hypotheses"] for each in lists}, novel


def _harm(model: multigram.Model, lines: list[str], boldness: float = 0) -> float:
    """The percentage of the Chinese characters of correct text that are changed."""
    before, after = "".join(lines), "".join(model.correct(lines, boldness=boldness))
    return 100 * sum(map(str.__ne__, before, after)) / sum(map(len, CLAUSE.findall(before)))


def _row(data: Path, name: str, model: multigram.Model, boldness: float = 0) -> list[object]:
    references, lists, novel = _texts(data)
    firsts = model.correct([str(own[0]["text"]) for own in lists.values()], boldness=boldness)
    chosen = {key: model.correct_hypotheses(own, boldness=boldness) for key, own in lists.items()}
    harms = (_harm(model, lines, boldness) for lines in (list(references.values()), novel))
    return [name, *error_cells(references, dict(zip(lists, firsts))), *error_cells(references, chosen), *harms]


_CER = "95% interval", "other half"
_HEADER = "model", "CER, first", *_CER, "CER, `--hypotheses`", *_CER, "transcripts changed", "novel changed"


def accuracy(data: Path) -> None:
    references, lists, _ = _texts(data)

    def rows() -> Iterator[list[object]]:
        yield ["none", *error_cells(references, {key: str(own[0]["text"]) for key, own in lists.items()}), *[None] * 5]
        default = multigram.load()
        yield _row(data, "the default", default)
        yield from (_row(data, f"the default, `--boldness {bold}`", default, bold) for bold in (-2, 2))
        yield _row(data, "mixed with libime's trigram", multigram.load(mixed_model(data)))

    table("Correcting whisper-base, in percent", _HEADER, rows())
    if (wiki := data / "zh_gsdsimp-ud-dev.conllu").exists():
        harm = _harm(multigram.load(), ["".join(sentence.words) for sentence in read(wiki)])
        table("Correct text with many names, default model", ("text", "changed"), [["GSDSimp dev", harm]])


def with_hot_words(data: Path) -> None:
    model = multigram.load()
    model.correct("你好")
    words, started = hot_words(), time.process_time()
    hot = model.with_words(words)
    hot.correct("你好")
    title = f"With {HOT_WORDS:,} names that are not said, which load in {time.process_time() - started:.2f} CPU seconds"
    table(title, _HEADER, [_row(data, "the default", hot)])


def speed(data: Path) -> None:
    _, lists, novel = _texts(data)
    model, firsts = multigram.load(), [str(own[0]["text"]) for own in lists.values()]
    texts = {"the novel": novel, "whisper-base's first hypotheses": firsts}
    seconds = race_calls({name: partial(model.correct, lines) for name, lines in texts.items()})
    rows = ([name, round(sum(map(len, lines)) / seconds[name])] for name, lines in texts.items())
    table("`model.correct`, on one thread", ("text", "characters a second"), rows)
    with tempfile.TemporaryDirectory() as folder:
        line, words = Path(folder, "line"), Path(folder, "words")
        line.write_text("我在成海路下车\n", "utf-8")
        words.write_text("".join(f"{word}\n" for (word,) in hot_words()), "utf-8")
        commands = {
            "one line": ours("correct", line),
            f"one line and {HOT_WORDS:,} hot words": ours("correct", line, "--user-dict", words),
            f"{len(lists)} lists": ours("correct", "--hypotheses", data / "speech" / "whisper-base-dev.jsonl"),
        }
        table("The whole process", ("input", "seconds", "MB"), ([name, *use] for name, use in race(commands).items()))


def main(data: str, *parts: str) -> None:
    for part, function in zip(PARTS, (accuracy, with_hot_words, speed)):
        if part in (parts or PARTS):
            function(Path(data))


if __name__ == "__main__":
    main(*sys.argv[1:])
