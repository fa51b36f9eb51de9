"""Language knowledge as machines: units, normalisation, lexicon, unknown words, patterns and pinyin."""
