"""Count and ARPA files: we read back what we write, other tools read it too, and we read theirs."""

import math
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from multigram import DataError
from multigram.io.text.texts import TextReader
from multigram.lm.ngram.counts import merge
from multigram.lm.ngram.smoothing import estimate
from multigram.lm.ngram.words import START, STOP, UNKNOWN, Numbering
from multigram.ngrams import counting
from multigram.ngrams.estimating import Estimation, estimate_files
from multigram.ngrams.files import read_arpa, read_counts, write_arpa, write_counts
from multigram.ngrams.sentences import sentences_in
from multigram.parallel import Runner

AWKWARD = [
    *"\ufeff\0\x1b\x1c\x85\xa0\u200b\u2028\u3000\r\n\t\\_#0-研😀",
    *[
        "<s>",
        "</s>",
        "<S>",
        "<unk>",
        "<UNK>",
        "<eps>",
        "#0",
        "\\data\\",
        "\\end\\",
        "\\2-grams:",
        "iARPA",
        "-1.5",
        "nan",
    ],
]
TEXTS = st.lists(st.sampled_from(AWKWARD) | st.just(" ") | st.characters(codec="utf-8"), max_size=30).map("".join)
BIGRAM = """\\data\\
ngram 1=4
ngram 2=3

\\1-grams:
-0.7\t</s>
-99\t<s>\t-0.2
-1.5\t<unk>\t-0.4
-0.5\ta\t-0.3

\\2-grams:
-0.2\t<s> a
-0.1\t<unk> a
-0.6\ta <unk>

\\end\\
"""
# Of "a x a x x": the three bigrams, then the back-off weight of <unk> before <unk> and before </s>.
COSTS = [cost * math.log(10) for cost in (0.2, 0.6, 0.1, 0.6, 0.4 + 1.5, 0.4 + 0.7)]
PROSE = """A 2-gram model. Its data start at the mark \\data\\
ngram 1=nr
ngram 2=nr

\\1-grams:
p_1 wd_1 bo_wt_1
\\2-grams:
p_2 wd_1 wd_2

and stop at \\end\\

"""


def costs_of(model, words):
    numbers = {word: number for number, word in enumerate(model.words)}
    return model.score(np.array([START, *(numbers.get(word, UNKNOWN) for word in words), STOP]))[0]


def spelt(counts, numbering):
    words = list(numbering)
    rows = zip(counts.grams.tolist(), counts.values[:, 0].tolist())
    return {tuple(words[word] for word in gram if word >= 0): count for gram, count in rows}


def count_and_read_back(folder, counter, text):
    """Return the lines of a corpus, its counts and its model, after checking that both files read back."""
    (folder / "text").write_bytes(f"x\n{text}".encode())
    lines, numbering, again = list(TextReader().lines("counting", [folder / "text"])), Numbering(), Numbering()
    counts = merge(list(counting.count_text(counter, lines, numbering, Runner())))
    write_counts(folder / "counts", numbering, [counts])
    assert spelt(read_counts([folder / "counts"], None, again), again) == pytest.approx(spelt(counts, numbering))

    model = estimate(counts, list(numbering), warn=False)
    write_arpa(folder / "arpa", model)
    read = read_arpa(folder / "arpa")
    assert (read.words, read.sizes) == (model.words, model.sizes)
    assert np.concatenate(read.costs + read.backoffs) == pytest.approx(
        np.concatenate(model.costs + model.backoffs), abs=1e-4
    )
    return lines, spelt(counts, numbering), model


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("ngrams")


@given(TEXTS)
@example("a\n\ufeffb \ufeff c\ufeff")
@example(" ".join(AWKWARD))
def test_any_segmented_text_is_counted_and_read_back(folder, text):
    lines, counts, _ = count_and_read_back(folder, counting.Counter(None), text)
    sentences = [("<s>", *words, "</s>") for line in lines for words in sentences_in(line)]
    assert counts == Counter(
        words[at : at + size] for words in sentences for size in (1, 2, 3) for at in range(len(words) - size + 1)
    )


@given(TEXTS, st.sampled_from(["multiple", "expected"]))
@example("".join(AWKWARD), "expected")
def test_any_raw_text_is_counted_and_read_back(folder, model, text, method):
    _, counts, _ = count_and_read_back(folder, counting.Counter(model._core.decoder, 3, 3, method), text)
    assert counts["<s>",] == pytest.approx(counts["</s>",])


@pytest.mark.needs("kenlm")
@given(TEXTS)
@example(" ".join(AWKWARD))
def test_kenlm_reads_the_model_of_any_text(folder, text):
    import kenlm

    lines, _, model = count_and_read_back(folder, counting.Counter(None), text)
    config = kenlm.Config()
    config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
    peer = kenlm.Model(str(folder / "arpa"), config)
    for words in (words for line in lines for words in sentences_in(line)):
        assert all(word in peer for word in words)
        assert peer.score(" ".join(words)) * -math.log(10) == pytest.approx(costs_of(model, words).sum(), abs=1e-3)


@pytest.mark.parametrize("source", ["text", "another tool's counts"])
def test_kaldi_compiles_a_model_whose_words_look_like_its_own_symbols(tmp_path, write, source):
    """In a process of its own, which arpa2fst ends if it refuses the file."""
    if source == "text":
        count_and_read_back(tmp_path, counting.Counter(None, 2), " ".join(AWKWARD))
    else:
        counts = write("counts", "<s> <eps>\t1\n<eps> #0\t1\n#0 </s>\t1\n")
        estimate_files([counts], tmp_path / "arpa", Estimation())
    script = (
        "import kaldilm, sys; print(kaldilm.arpa2fst(sys.argv[1], disambig_symbol='#0', write_symbol_table='words'))"
    )
    fst = subprocess.check_output([sys.executable, "-c", script, "arpa"], cwd=tmp_path, text=True)
    labels = dict(line.split() for line in (tmp_path / "words").read_text("utf-8").splitlines())
    assert {labels["\\<eps>"], labels["\\#0"]} <= {arc.split()[2] for arc in fst.splitlines() if len(arc.split()) > 2}


@pytest.mark.parametrize(
    "content",
    [
        BIGRAM,
        BIGRAM.replace("<unk>", "<UNK>"),
        PROSE + BIGRAM.replace("<unk>", "<UNK>").replace("\t", " "),
        BIGRAM.replace("ngram 1=4", "ngram  1=         4").replace("-0.1\t", "-1e-01\t"),
        BIGRAM.replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["plain", "capitals", "CMU", "IRSTLM", "Windows"],
)
def test_other_tools_files(write, caplog, content):
    assert costs_of(read_arpa(write("lm", content)), ["a", "x", "a", "x", "x"]) == pytest.approx(COSTS, abs=1e-5)
    assert not caplog.text


@pytest.mark.needs("kenlm")
def test_kenlm_takes_capitals_for_the_unknown_word_too(write):
    import kenlm

    peer = kenlm.Model(str(write("lm", BIGRAM.replace("<unk>", "<UNK>"))))
    assert [score * -math.log(10) for score, _, _ in peer.full_scores("a x a x x")] == pytest.approx(COSTS, abs=1e-5)


@pytest.mark.parametrize("mark", ["iARPA\n\n", "qARPA 2 256 256\n"])
def test_irstlms_own_formats_are_refused(write, mark):
    with pytest.raises(DataError, match=f"IRSTLM's {mark[:5]}.*compile-lm"):
        read_arpa(write("lm", mark + BIGRAM))


def test_a_fault_far_into_a_file_is_named_by_its_line(write):
    lines = [f"-5\tword{number}\n" for number in range(60_000)]
    lines[55_000] = "word -5\n"
    with pytest.raises(DataError, match="lm:55004: a 1-gram line"):
        read_arpa(write("lm", "\\data\\\nngram 1=60000\n\\1-grams:\n" + "".join(lines) + "\\end\\\n"))
