"""A converter's machines with symbol tables, for composing by hand and exporting."""

import pynini

from multigram.conversion.converter import Converter
from multigram.fst.binary import symbol_table
from multigram.fst.machines import word_machines
from multigram.grammars.pinyin.spelling import spelling_fst


def converter_fsts(converter: Converter) -> dict[str, pynini.Fst]:
    """H from letters to syllables, HM from syllables to the labels of G, and G."""
    cascade, owners = converter.phonetic
    names = dict(zip(converter.labels.tolist()[::-1], converter.words[::-1]))
    classes = [names.get(label, "<none>") for label in range(len(converter.acceptor.priors))]
    machines = word_machines(cascade, [converter.words[word] for word in owners.tolist()], classes)
    syllables = symbol_table(
        "syllables", [(1, "<space>"), (2, "<glue>"), (3, "<cut>"), *converter.reader.syllables.names()]
    )
    return {
        "H": spelling_fst(converter.reader.syllables).set_output_symbols(syllables),
        "HM": (machines["M"] @ machines["T"]).set_input_symbols(syllables).arcsort("ilabel"),
        "G": machines["G"],
    }
