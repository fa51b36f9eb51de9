from typing import NamedTuple

import numpy as np
import pytest

from multigram.fst.jit.kernels import Full, Scratch, kernel, packed, run
from multigram.fst.jit.lanes import unpacked


@kernel
def second_row(table):
    return table[1, 0] + table[1, 1]


class Work(NamedTuple):
    numbers: np.ndarray


@kernel
def last_of(size, work):
    if size > len(work.numbers):
        raise Full("numbers")
    work.numbers[size - 1] = size
    return work.numbers[size - 1]


def test_each_type_and_layout_of_an_array_gets_its_own_code():
    table = np.arange(16).reshape(4, 4)
    for given in (table, table.T, table[::2, ::2], table / 2):
        assert second_row(given) == given[1, :2].sum()


def test_a_kernel_gets_more_room_when_it_asks():
    scratch = Scratch(Work, np.int64)
    with pytest.raises(Full, match="numbers"):
        last_of(100_000, scratch.arrays)
    assert run(last_of, (100_000,), scratch) == 100_000


@kernel
def last_of_packed(size, arguments):
    step, work = unpacked(arguments)
    return last_of(size, work) + step


def test_a_packed_argument_is_the_same_arrays():
    work = Work(np.zeros(3, np.int64))
    assert (last_of_packed(2, packed((0.5, work))), work.numbers.tolist()) == (2.5, [0, 2, 0])
