"""The stored form of a converter."""

from typing import Any

from multigram.conversion.converter import Converter
from multigram.grammars.pinyin.reader import PinyinReader
from multigram.grammars.pinyin.syllables import Syllables
from multigram.lm.classes import ClassBigram
from multigram.lm.memm.maxent import MaxEnt
from multigram.lm.memm.model import Memm
from multigram.storage.container import refusing
from multigram.storage.items import Stored, array, number, part, strings, value
from multigram.storage.machines import acceptor_section, lexicon_section, read_acceptor, read_lexicon


def converter_section(converter: Converter) -> dict[str, Any]:
    """The parts that a converter lacks are left out."""
    section = {
        "syllables": converter.reader.syllables.bases,
        "speller": lexicon_section(converter.reader.speller),
        "words": converter.words,
        "labels": converter.labels,
        "costs": converter.costs,
        "lexicon": lexicon_section(converter.lexicon),
        "entry_words": converter.entry_words,
        "acceptor": acceptor_section(converter.acceptor),
    }
    if converter.last_labels is not None:
        section["last_labels"] = converter.last_labels
    if converter.bigram:
        section["bigram"] = _bigram_section(converter.bigram)
    if converter.memm:
        section["memm"] = _memm_section(converter.memm)
    return section


def converter_in(file: Stored) -> Converter | None:
    """The converter of a model file, if it has one."""
    if "converter" not in file:
        return None
    with refusing(file):
        return _read_converter(part(file, "converter"))


def _read_converter(section: Stored) -> Converter:
    return Converter(
        PinyinReader(Syllables(strings(section, "syllables")), read_lexicon(part(section, "speller"))),
        strings(section, "words"),
        array(section, "labels", "<i4"),
        array(section, "costs", "<f4", 2),
        read_lexicon(part(section, "lexicon")),
        array(section, "entry_words", "<i4"),
        read_acceptor(part(section, "acceptor")),
        array(section, "last_labels", "<i4") if "last_labels" in section else None,
        _read_bigram(part(section, "bigram")) if "bigram" in section else None,
        _read_memm(part(section, "memm")) if "memm" in section else None,
    )


def _bigram_section(bigram: ClassBigram) -> dict[str, Any]:
    return {
        "classes": bigram.classes,
        "transitions": bigram.transitions,
        "members": bigram.members,
        "scope": bigram.scope,
    }


def _read_bigram(section: Stored) -> ClassBigram:
    return ClassBigram(
        array(section, "classes", "<i4"),
        array(section, "transitions", "<f4", 2),
        array(section, "members", "<f4"),
        number(section, "scope") if "scope" in section else 1.0,  # Format 1 has none.
    )


def _memm_section(memm: Memm) -> dict[str, Any]:
    return {
        "maxent": _maxent_section(memm.maxent),
        "template": memm.template,
        "transitions": memm.transitions,
        "commonest": memm.commonest,
        "sounds": memm.sounds,
        "openers": memm.openers,
        "bounds": memm.bounds,
        "classes": memm.classes,
        "members": memm.members,
    }


def _read_memm(section: Stored) -> Memm:
    return Memm(
        _read_maxent(part(section, "maxent")),
        value(section, "template", int),
        array(section, "transitions", "<f4", 2),
        array(section, "commonest", "<i4"),
        array(section, "sounds", "<i4"),
        array(section, "openers", "<i4"),
        array(section, "bounds", "<i8"),
        array(section, "classes", "<i4"),
        array(section, "members", "<f4"),
    )


def _maxent_section(maxent: MaxEnt) -> dict[str, Any]:
    return {
        "keys": maxent.keys,
        "bounds": maxent.bounds,
        "classes": maxent.classes,
        "weights": maxent.weights,
        "size": maxent.size,
    }


def _read_maxent(section: Stored) -> MaxEnt:
    return MaxEnt(
        array(section, "keys", "<i8"),
        array(section, "bounds", "<i8"),
        array(section, "classes", "<i4"),
        array(section, "weights", "<f4"),
        value(section, "size", int),
    )
