import bz2
import gzip
import lzma
import tarfile
import unicodedata

import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st
from samples import RAW

from multigram import DataError
from multigram.io import lines, streams
from multigram.io.lines import read_lines
from multigram.io.output import replacing

TRADITIONAL = "這是一個很好的辦法，我們在這裡說的是中國的歷史。\n"
THAI = "การเรียนภาษาไทยไม่ยาก และมีความสุขที่ได้เรียน\n"
VIETNAMESE = "Tôi là ngươ\u0300i Viê\u0323t và tôi có mô\u0323t con mèo không đuôi.\n"


def read(path, encoding=None):
    return [line for _, line in read_lines(path, encoding)]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk", "gb18030"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zstandard.compress])
def test_files_as_people_save_them(write, encoding, newline, pack):
    path = write("text", pack(RAW.rstrip().replace("\n", newline).encode(encoding)))
    assert read(path) == read(path, encoding) == RAW.splitlines()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TRADITIONAL, "big5"),
        (TRADITIONAL, "big5hkscs"),
        (TRADITIONAL, "gbk"),
        (THAI, "tis-620"),
        (VIETNAMESE, "cp1258"),
    ],
)
def test_an_evident_code_page_is_read_with_a_notice(write, caplog, text, encoding):
    assert unicodedata.normalize("NFC", read(write("text", text.encode(encoding)))[0]) == unicodedata.normalize(
        "NFC", text[:-1]
    )
    assert "--encoding overrules" in caplog.text


def test_a_doubtful_code_page_asks_for_the_flag(write):
    path = write("text", "ok\n研究生命\n".encode("gbk"))
    with pytest.raises(DataError, match=r"text:2: .*--encoding"):
        read(path)
    assert read(path, "gbk") == ["ok", "研究生命"]


def test_the_flag_does_not_garble_a_file_that_is_plainly_utf8(write):
    assert read(write("text", RAW), "gbk") == RAW.splitlines()


def test_a_stray_nul_is_not_taken_for_utf16(write):
    assert read(write("text", "研究生\0\n" + RAW)) == ["研究生\0", *RAW.splitlines()]


def test_a_bad_byte_is_named_by_its_line(write):
    with pytest.raises(DataError, match="text:25: the text is not valid utf-8"):
        read(write("text", RAW.encode() + b"\xff\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(RAW.encode())[:-30], "cut short"),
        (zstandard.compress(RAW.encode())[:-3], "cut short"),
        (b"PK\3\4....", "zip archive"),
    ],
)
def test_other_faults(write, content, message):
    with pytest.raises(DataError, match=message):
        read(write("text", content))


def test_files_joined_by_cat(write):
    assert read(write("text", "\ufeff一\n\ufeff\ufeff二\ufeff三\n")) == ["一", "二\ufeff三"]
    assert read(write("text", "一\n".encode("utf-16") + "二\n".encode("utf-16"))) == ["一", "二"]
    assert read(write("text", zstandard.compress(b"a\n") + zstandard.compress(b"b\n"))) == ["a", "b"]


@pytest.mark.parametrize("suffix", [".gz", ".bz2", ".xz", ".zst"])
def test_compressed_output_reads_back(tmp_path, suffix):
    with replacing(path := tmp_path / f"text{suffix}") as stream:
        stream.write(RAW.encode() * 300)
    assert path.stat().st_size < len(RAW) * 30
    assert read(path) == RAW.splitlines() * 300


def test_an_endless_line_is_refused(write, monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE", 1000)
    with pytest.raises(DataError, match="text:2: the line is longer than 1,000"):
        read(write("text", "a\n" + "b" * 2 * streams.CHUNK))


@given(st.lists(st.text("a好 \u2028\x0c\x85😀")), st.sampled_from(["\n", "\r\n", "\r"]), st.integers(1, 9))
def test_lines_do_not_depend_on_how_the_bytes_arrive(tmp_path_factory, wanted, newline, size):
    path = tmp_path_factory.getbasetemp() / "arriving"
    path.write_bytes("".join(line + newline for line in wanted).encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(streams, "CHUNK", size)
        assert list(read_lines(path)) == list(enumerate(wanted, 1))


@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_a_tar_archive_is_refused(write, tmp_path, mode):
    with tarfile.open(tmp_path / "archive", mode) as archive:
        archive.add(write("text", "研究生命\n"))
    with pytest.raises(DataError, match="archive: this is a tar archive"):
        read(tmp_path / "archive")


@pytest.mark.parametrize(("content", "kind"), [(b"%PDF-1.4\n1 0 obj\n", "PDF"), (b"PAR1\x15\x04\x15", "Parquet")])
def test_other_kinds_of_file_are_named(write, content, kind):
    with pytest.raises(DataError, match=f"text: this is a {kind}"):
        read(write("text", content))


def test_a_very_long_line_has_a_block_to_itself():
    long = "长" * (streams.CHUNK + 1)
    blocks = lines.Block("text", 3, f"a\nb\n{long}\nc").split(100)
    assert [block[1:] for block in blocks] == [(3, "a\nb"), (5, long), (6, "c")]
