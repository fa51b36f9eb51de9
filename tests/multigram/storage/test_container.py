import random
import struct

import numpy as np
import pytest
from samples import RAW

import multigram
from multigram import DataError
from multigram.io.output import replacing
from multigram.storage.container import MAGIC, VERSION, Section, read_container, write_container


def test_a_cut_damaged_or_newer_file_is_refused_by_name(model_path, write, cli):
    data, draw = model_path.read_bytes(), random.Random(0)
    newer = MAGIC + struct.pack("<I", VERSION + 1) + data[len(MAGIC) + 4 :]
    cases = [(newer, "upgrade multigram"), (b"", "not a multigram model"), (RAW.encode(), "not a multigram model")]
    cases += [(data[:size], "damaged") for size in (5, 20, 40, 5000, len(data) - 1)]
    for at in (25, 100, *(draw.randrange(len(data)) for _ in range(10))):
        cases.append((data[:at] + bytes(byte ^ 1 for byte in data[at : at + 64]) + data[at + 64 :], "damaged"))
    for content, message in cases:
        outcome = cli("info", write("bad.model", content))
        assert (outcome.status, outcome.err.count("\n")) == (1, 1)
        assert "bad.model" in outcome.err
        assert message in outcome.err


def plain(section):
    return {key: plain(item) if isinstance(item, Section) else item for key, item in section.items()}


def leaves(tree):
    for key, item in tree.items():
        yield from leaves(item) if isinstance(item, dict) else [(tree, key)]


def spoilt(item, draw):
    if not isinstance(item, np.ndarray):
        return draw.choice([item[1:] if isinstance(item, list) else 10**9, -1, None])
    item = item.copy()
    if draw.random() < 0.3 or not item.size:
        return item[1:]
    column = item[draw.choice(item.dtype.names)] if item.dtype.names else item.reshape(-1)
    column[draw.randrange(len(column))] = draw.choice([-1, -(2**31), 2**31 - 1]) if column.dtype.kind == "i" else np.nan
    return item


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_tables_with_right_checksums_and_wrong_contents_are_refused_or_harmless(model_path, tmp_path):
    tree, draw, refused = plain(read_container(model_path)), random.Random(0), 0
    places = list(leaves(tree))
    for holder, key in places * 2:
        original = holder[key]
        holder[key] = spoilt(original, draw)
        write_container(tmp_path / "m", tree)
        holder[key] = original
        try:
            model = multigram.load(tmp_path / "m")
            assert "".join(model.segment("我们研究AB-2。")) == "我们研究AB-2。"
            model.convert("womenyanjiu"), model.convert("womenyanjiu", method="memm"), model._core.parts.segmenter.hmm
        except DataError:
            refused += 1
    assert refused > len(places)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(write, tmp_path):
    path = write("out", "old")
    for fault in (KeyboardInterrupt(), OSError(28, "No space left on device")):
        with pytest.raises((KeyboardInterrupt, DataError)), replacing(path) as stream:
            stream.write(b"new")
            raise fault
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out", "old")]
