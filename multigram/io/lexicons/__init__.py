"""Lexicons and user dictionaries. Each format has a reader, which `wordlist` chooses; docs/dictionaries.md has all."""

# The values of --dict-format. They stand apart from the readers, which a command loads only if it has a dictionary.
FORMATS = (
    *("plain", "csv", "count-first", "numbered", "frequencies", "words", "tagged", "jieba", "hanlp", "hanlp-pinyin"),
    *("pypinyin", "cc-cedict", "rime", "rime-snapshot", "fcitx", "sogou", "baidu", "kaldi-lexicon", "kaldi-words"),
    "hot-words",
)
