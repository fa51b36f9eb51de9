"""The tiny corpus in its several forms."""

from pathlib import Path

DATA = Path(__file__).parent.parent / "data"
TAGGED = DATA / "tagged.txt"
PAIRS = [[token.rsplit("/", 1) for token in line.split()] for line in TAGGED.read_text("utf-8").splitlines()]
SENTENCES = [[word for word, _ in pairs] for pairs in PAIRS]
RAW = "".join("".join(words) + "\n" for words in SENTENCES)
SEGMENTED = "".join(" ".join(words) + "\n" for words in SENTENCES)
WORDS = "".join(f"{word}\n" for word in sorted({word for words in SENTENCES for word in words}))
LEXICON = "".join(f"{word} 1 {tag}\n" for word, tag in sorted({tuple(pair) for pairs in PAIRS for pair in pairs}))


def texts(paths):
    return ["".join(word.text for word in path.words) for path in paths]


# Sentences that keep a new word in varied company.
FRAMES = [
    "我们研究{}。",
    "{}是生命。",
    "他喜欢{}的历史。",
    "{}在公园玩儿。",
    "李小红买了{}。",
    "{}很美。",
    "我爱{}，你好。",
]
