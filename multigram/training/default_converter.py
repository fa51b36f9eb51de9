"""The recipe of the default converter."""

from multigram.conversion.converter import Converter
from multigram.conversion.training import gather_clauses, installed_dictionaries, segmented_sentences, train_converter
from multigram.files.packaged import review_lines
from multigram.progress import progress
from multigram.segmentation.segmenter import Segmenter
from multigram.training.default_segmenter import peoples_daily


def build_converter(segmenter: Segmenter) -> Converter:
    """Product reviews bring the everyday language that a newspaper lacks."""
    with progress("default converter", 3, "step") as advance:
        sentences = [*peoples_daily(), *segmented_sentences(segmenter, review_lines())]
        advance(1)
        clauses = gather_clauses(sentences, installed_dictionaries())
        advance(1)
        return train_converter(clauses)
