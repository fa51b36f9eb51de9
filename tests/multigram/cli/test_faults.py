import gzip
import os
import resource
import signal
import subprocess
import sys

import pytest
from samples import RAW, TAGGED

PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)


def program(*arguments):
    return [sys.executable, "-m", "multigram", *map(str, arguments)]


@pytest.mark.parametrize(
    "arguments",
    [
        "segment --nbest 0",
        "segment --encoding klingon",
        "segment --what",
        "segment --user-dict -",
        "export -o -",
        "train -o m",
        "train -o m --tagged t --order 9",
        "train -o m --tagged t --bins 2",
        "count -o c --order 9",
        "count -o c --memory lots",
        "estimate -o m --cutoff x",
    ],
)
def test_bad_usage_is_one_line_and_status_2(cli, arguments):
    status, out, err = cli(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("segment missing", "missing: there is no such file"),
        ("segment 研究生命", "to give text, pipe it in"),
        ("segment -m {model} {text} -o {folder}/out.xlsx", "not written"),
        ("segment -m {text}", "not a multigram model"),
        ("segment -m {model} {model}", "this is a model"),
        ("segment -m {model} {folder}", "cannot read it"),
        ("segment -m {model} {text} -o {text}", "also an input"),
        ("train --tagged {text} -o {text}", "also an input"),
        ("train --tagged {text} -o {folder}/no/m", "there is no folder"),
        ("count --segmented -o {text}", "no text to count"),
        ("estimate {text} -o {folder}/lm", "text:1: a line of counts"),
        ("convert --lm {text}", "not an ARPA model"),
        ("evaluate -m {model}", "no sentences"),
    ],
)
def test_bad_data_is_one_line_and_status_1_and_harms_no_file(cli, model_path, write, tmp_path, arguments, message):
    text = write("text", RAW)
    status, out, err = cli(*arguments.format(text=text, model=model_path, folder=tmp_path).split())
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
    assert [(path, path.read_text("utf-8")) for path in tmp_path.iterdir()] == [(text, RAW)]


def test_help_imports_nothing_heavy():
    script = "import sys, multigram.cli as c; c.run(['--help']); print({'numpy', 'numba', 'pynini'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("set()\n")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_line_down_a_pipe_is_answered_at_once_in_a_c_locale(model_path, jobs):
    environment = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    with subprocess.Popen(program("segment", "-m", model_path, "-j", jobs), bufsize=0, env=environment, **PIPES) as run:
        for line, answer in [("好\n", "好\n"), ("研究生命\n", "研究 生命\n")]:
            run.stdin.write(line.encode())
            assert run.stdout.readline().decode() == answer
        run.stdin.close()
        assert run.wait() == 0


@pytest.mark.parametrize("jobs", [1, 2])
def test_head_ends_it_quietly(model_path, write, jobs):
    with subprocess.Popen(program("segment", "-m", model_path, "-j", jobs, write("big", RAW * 5000)), **PIPES) as run:
        run.stdout.readline()
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 0)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_the_old_output_whole(model_path, write, tmp_path, number):
    output = write("out", "old")
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(program("segment", "-m", model_path, "-o", output), **restore, **PIPES) as run:
        run.stdin.write(RAW.encode() * 1000)  # More than a pipe holds, so the program is at work when this returns.
        run.send_signal(number)
        assert b"Traceback" not in run.stderr.read()
        assert run.wait() != 0
    assert output.read_text() == "old"
    assert number == signal.SIGKILL or list(tmp_path.iterdir()) == [output]


def test_a_full_disk_leaves_the_old_model_whole(model_path, write):
    output = write("m", "old")
    limit = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))}
    run = subprocess.run(program("train", "--tagged", TAGGED, "-o", output), capture_output=True, text=True, **limit)
    assert (run.returncode, run.stderr.count("\n"), output.read_text()) == (1, 1, "old")
    assert "m: cannot write it" in run.stderr


def test_too_little_address_space_for_the_libraries_is_named(model_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (300_000 * 1024,) * 2)

    run = subprocess.run(program("segment", "-m", model_path), input=b"", capture_output=True, preexec_fn=limit)
    assert (run.returncode, run.stderr) == (1, b"multigram: out of memory under `ulimit -v 300000`; raise that limit\n")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_binary_language_model_is_named(cli, write, pack):
    binary = write("lm.bin", pack(b"mmap lm http://kheafield.com/code format version 5\n" + bytes(64)))
    assert "lm.bin: this is a binary model of KenLM's; give the ARPA" in cli("segment", "--lm", binary).err
