"""`multigram graph`, against OpenFst's composition, Kaldi's arpa2fst and Kaldi's decoder."""

import itertools
import math
import random

import numpy as np
import pynini
import pytest
from word_models import model_of

from multigram.grammars.speech import topology
from multigram.ngrams.files import write_arpa

PARTS = "<blk> w m sh h x n o3 en5 en2 i4 i2 an1 ang2 ing2 e4".split()  # noqa: SIM905
SENTENCES = ["我们 是 人", "我们 实行", "是 事 是 十 行", "我 是 安", "安 安 是 我 们", "行 X光"]


@pytest.fixture
def graph(cli, write, tmp_path):
    def graph(sentences, tokens, *options, order=3):
        write_arpa(tmp_path / "lm.arpa", model_of([sentence.split() for sentence in sentences], order))
        listed = write("units.txt", "".join(f"{name} {number}\n" for number, name in enumerate(tokens)))
        return cli("graph", tmp_path / "lm.arpa", "--tokens", listed, "-o", tmp_path / "graph", *options)

    return graph


def lines(path):
    return path.read_text("utf-8").splitlines()


def labels(path):
    return {name: int(label) for name, label in map(str.split, lines(path))}


def chain(inputs):
    machine = pynini.Fst()
    machine.add_states(len(inputs) + 1)
    for state, label in enumerate(inputs):
        machine.add_arc(state, pynini.Arc(label, label, 0, state + 1))
    return machine.set_start(0).set_final(len(inputs))


def best_cost(inputs, machine):
    paths = chain(inputs) @ machine
    return float(pynini.shortestdistance(paths, reverse=True)[paths.start()]) if paths.num_states() else math.inf


def word_costs(inputs, machine):
    paths = pynini.determinize((chain(inputs) @ machine).project("output").rmepsilon(), delta=1e-6).paths()
    costs = {}
    while not paths.done():
        costs[tuple(filter(None, paths.olabels()))] = float(paths.weight())
        paths.next()
    return costs


@pytest.mark.parametrize(("seed", "order"), [(0, 1), (1, 2), (2, 3), (3, 4)])
def test_tlg_reads_frames_as_l_and_g_read_their_collapsed_tokens(graph, write, tmp_path, monkeypatch, seed, order):
    monkeypatch.setattr(topology, "_WIDEST", 2 if seed % 2 else 100)
    monkeypatch.setattr(topology, "_ARCS_AT_ONCE", 50)
    draw, folder = random.Random(seed), tmp_path / "graph"
    words = [f"w{number}" for number in range(12)]
    spelt = [(word, draw.choices("abcd", k=draw.randint(1, 3))) for word in words[1:] + words[8:]]
    lexicon = write("spellings", "".join(f"{w} {draw.uniform(0.1, 1):.2f} {' '.join(own)}\n" for w, own in spelt))
    sentences = [" ".join(draw.choices(words, k=draw.randint(1, 5))) for _ in range(30)]
    assert graph(sentences, ["a", "b", "<pad>", "c", "d", "|"], "--lexicon", lexicon, order=order).status == 0

    tokens, (tlg, left, right) = (
        labels(folder / "tokens.txt"),
        (pynini.Fst.read(str(folder / f"{n}.fst")) for n in ("TLG", "L", "G")),
    )
    assert tlg.verify()
    whole = pynini.determinize(left @ right, delta=1e-6)  # It would fail if a disambiguation symbol were missing.
    whole.relabel_pairs(ipairs=[(label, 0) for name, label in tokens.items() if name.startswith("#")]).arcsort("ilabel")
    blank, readable = tokens["<pad>"], 0
    for _ in range(150):
        said = [
            tokens[name]
            for _, own in draw.choices(spelt, k=draw.randint(0, 3))
            for name in own + ["|"][: draw.random() < 0.1]
        ]
        frames = [frame for label in said for frame in [label] * draw.randint(1, 2) + [blank] * draw.randint(0, 1)]
        wanted = word_costs([label for label, _ in itertools.groupby(frames) if label != blank], whole)
        assert word_costs(frames, tlg) == pytest.approx(wanted, abs=1e-3)
        readable += bool(wanted)
    assert readable > 100


def test_g_gives_the_costs_of_arpa2fst(graph, tmp_path):
    import kaldilm

    graph(SENTENCES, PARTS)
    arpa, words, theirs = (str(tmp_path / name) for name in ("lm.arpa", "graph/words.txt", "theirs.fst"))
    kaldilm.arpa2fst(arpa, theirs, disambig_symbol="#0", read_symbol_table=words)
    backoff, draw = labels(tmp_path / "graph/words.txt")["#0"], random.Random(0)
    machines = [
        pynini.Fst.read(name).relabel_pairs([(backoff, 0)]).arcsort()
        for name in (theirs, str(tmp_path / "graph/G.fst"))
    ]
    for _ in range(100):
        sentence = draw.choices(range(1, backoff), k=draw.randint(0, 4))
        assert best_cost(sentence, machines[1]) == pytest.approx(best_cost(sentence, machines[0]), abs=1e-4)


def test_kaldis_decoder_loads_the_graph_as_it_is(graph, tmp_path):
    import kaldi_decoder
    import kaldifst

    _, _, messages = graph(SENTENCES, PARTS)
    assert "2 of 11 words cannot be spelt" in messages and "人 X光" in messages
    lexicon, words = lines(tmp_path / "graph/lexicon.txt"), list(labels(tmp_path / "graph/words.txt"))
    assert [line for line in lexicon if line.startswith("行")][:2] == ["行 x ing2", "行 h ang2"]
    assert (words[0], words[-3:]) == ("<eps>", ["#0", "<s>", "</s>"])
    assert lines(tmp_path / "graph/tokens.txt")[:3] == ["<eps> 0", "<blk> 1", "w 2"]

    machine = kaldifst.StdVectorFst.read(str(tmp_path / "graph/TLG.fst"))
    decoder = kaldi_decoder.FasterDecoder(machine, kaldi_decoder.FasterDecoderOptions())
    for frames, text in [
        ("<blk> w o3 o3 m en5 <blk> sh i2 x ing2", "我们 实行"),
        ("an1 <blk> an1 an1 sh i4", "安 安 是"),
    ]:
        scores = np.where(np.array(frames.split())[:, None] == np.array(PARTS), 0, -20).astype(np.float32)
        decoder.decode(kaldi_decoder.DecodableCtc(scores))
        found = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])[2]
        assert " ".join(words[label] for label in found) == text


def test_a_graph_over_characters_is_not_quadratic_in_them(graph, tmp_path):
    characters = [chr(0x4E00 + number) for number in range(900)]
    assert graph([*characters, "<noise> 一丁"], ["<blank>", "<noise>", *characters]).status == 0
    machine = pynini.Fst.read(str(tmp_path / "graph/TLG.fst"))
    assert sum(map(machine.num_arcs, machine.states())) < 100 * len(characters)
    assert {"<noise> <noise>", "一丁 一 丁"} <= set(lines(tmp_path / "graph/lexicon.txt"))


def test_faults_are_named_and_leave_the_files_alone(graph, cli, write, tmp_path):
    phones = ["<blk>", "AA", "DH", "IY"]
    faults = {
        "--lexicon": graph(SENTENCES, phones),
        "no word of the model": graph(SENTENCES, ["<blk>", "a"]),
        "1: ZZ is not among": graph(SENTENCES, phones, "--lexicon", write("a", "我 ZZ\n")),
        "2: a line of the lexicon": graph(SENTENCES, phones, "--lexicon", write("b", "我 AA\n是\n")),
        "not a probability": graph(SENTENCES, phones, "--lexicon", write("c", "我 1.5 AA\n")),
        "also an input": cli(
            "graph", tmp_path / "lm.arpa", "--tokens", write("tokens.txt", "<blk>\n我"), "-o", tmp_path
        ),
        "name a folder": cli("graph", tmp_path / "lm.arpa", "--tokens", tmp_path / "tokens.txt", "-o", tmp_path / "a"),
    }
    assert [fault for fault, run in faults.items() if run.status != 1 or fault not in run[2].splitlines()[-1]] == []
    assert not (tmp_path / "graph").exists()
