import pytest

from multigram.errors import DataError
from multigram.speech.token_files import read_tokens


def read(tmp_path, text):
    (tmp_path / "tokens").write_text(text, "utf-8")
    return read_tokens(tmp_path / "tokens")


@pytest.mark.parametrize(
    "text",
    [
        "<blk> 0\n我 1\n7 2\n",
        "\ufeff7\t2\r\n<blk>\t0 \r\n\r\n我\t1",
        "<blk>\n我\n7\n",
        "<eps> 0\n<blk> 1\n我 2\n7 3\n#0 4\n#1 5\n",
        '{"7": 2,\n "<blk>": 0, "我": 1}',
        '["<blk>", "我", "7"]',
    ],
)
def test_every_form_gives_the_columns_of_the_output(tmp_path, text):
    assert read(tmp_path, text).names == ("<blk>", "我", "7")


def test_a_space_may_be_a_token(tmp_path):
    assert read(tmp_path, "  0\na 1\n<blk> 2\n").separator == 0


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "no tokens"),
        ("<blk> 0\n我 2\n", "'我' has 2 where 1 is due"),
        ("<blk> 0\n我\n", "line 2"),
        ("我们 w o3 m en5\n", "line 1"),
        ('{"<blk>": 0', "not JSON"),
        ('{"eng": {"<blk>": 0}}', "one language"),
    ],
)
def test_faults_are_named(tmp_path, text, fault):
    with pytest.raises(DataError, match=f"tokens: .*{fault}"):
        read(tmp_path, text)
