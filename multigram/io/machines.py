"""OpenFst's files: binary machines, symbol tables and archives."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

import pynini
import pywrapfst

from multigram.errors import DataError
from multigram.io.output import replacing
from multigram.io.streams import Source, name_of, read_chunks

_FST_MAGIC, _FAR_MAGICS = b"\xd6\xfd\xb2\x7e", (b"\x5c\xf3\xb2\x7e", b"\x54\x77\x56\x00")


def read_fst(source: Source) -> pynini.Fst:
    """The machine in a binary file of any of OpenFst's usual types."""
    data = b"".join(read_chunks(source, binary=True))
    if data.startswith(_FAR_MAGICS):
        raise DataError(f"{name_of(source)}: this is an archive; give one machine of it, as `farextract` writes it")
    if not data.startswith(_FST_MAGIC):
        raise DataError(
            f"{name_of(source)}: this is not a binary OpenFst machine; `fst.write` or `fstcompile` makes one"
        )
    # OpenFst says what is wrong on standard error, which must keep to our one line.
    with open(os.devnull, "wb") as silence, open(os.dup(2), "wb") as saved:
        os.dup2(silence.fileno(), 2)
        try:
            fst = pywrapfst.convert(pywrapfst.Fst.read_from_string(data), "vector")
            if fst.verify():
                return pynini.Fst.from_pywrapfst(fst)
        except (pywrapfst.FstError, MemoryError):
            pass
        finally:
            os.dup2(saved.fileno(), 2)
    raise DataError(f"{name_of(source)}: the machine is damaged, or of a type that pynini does not read")


def write_far(path: Path, machines: Mapping[str, pynini.Fst]) -> None:
    """One archive, keyed by the names of the machines."""
    with tempfile.TemporaryDirectory(prefix="multigram-") as folder:
        draft = Path(folder, "draft.far")
        try:
            with pynini.Far(str(draft), "w") as archive:
                for name in sorted(machines):
                    archive[name] = machines[name]
            whole = sum(1 for _ in pynini.Far(str(draft))) == len(machines)
        except pynini.FstIOError:
            whole = False
        if not whole:
            raise DataError(f"{folder}: cannot write the archive here first; free some space, or set TMPDIR")
        with replacing(path) as stream:
            stream.write(draft.read_bytes())


def write_folder(folder: Path, machines: Mapping[str, pynini.Fst]) -> None:
    """NAME.fst for each machine, NAME.syms for each symbol table, and cascade.far.

    A table whose name another has taken is named after its machine too: L has only its own words, in L.words.syms.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(f"{folder}: cannot make this folder: {error.strerror}") from None
    files = {}
    for name, machine in machines.items():
        files[f"{name}.fst"] = machine.write_to_string()
        for symbols in filter(None, (machine.input_symbols(), machine.output_symbols())):
            table = "".join(f"{text}\t{label}\n" for label, text in symbols).encode()
            if files.setdefault(f"{symbols.name()}.syms", table) != table:
                files[f"{name}.{symbols.name()}.syms"] = table
    for name, data in files.items():
        with replacing(folder / name) as stream:
            stream.write(data)
    write_far(folder / "cascade.far", machines)
