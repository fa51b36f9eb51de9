"""`decode` and `correct`."""

from typing import Any

import click

from multigram.cli import common
from multigram.speech.weights import FRAME_SHIFT, CorrectionWeights, DecodingWeights

_BLOCK = 32_000  # characters
_TUNE = click.option("--tune", metavar="TEXT", help="Print the weights that suit these transcripts best, as options.")
_HOT_WORDS = common.file_option("--user-dict", "Hot words, such as names: `word [weight] [pinyin]`.")
_LOADING = common.together(
    common.MODEL, common.LM, _HOT_WORDS, common.DICT_FORMAT, common.ENGINE, common.BEAM, common.ENCODING
)


def _number(name: str, default: float, text: str) -> common.Decorator:
    return click.option(name, type=float, default=default, metavar="X", help=text)


@click.command()
@common.FILES
@common.OUTPUT
@click.option("--tokens", metavar="FILE", required=True, help="The names of the columns: tokens.txt or vocab.json.")
@click.option("--blank", metavar="TOKEN", help="The blank's name or number.  [default: found by its name]")
@click.option("--lexicon", "spellings", metavar="FILE", help="Kaldi's lexicon.txt for the words of --lm.")
@common.nbest("The N best texts as JSON Lines, with each word's times and confidence.")
@common.choice("--format", ("text", "jsonl"), "Of the output. The first is Kaldi's.")
@click.option(
    "--frame-shift",
    type=click.FloatRange(0, 60, min_open=True),
    default=FRAME_SHIFT,
    metavar="SECONDS",
    help="From one frame to the next.",
)
@click.option("--traditional", is_flag=True, help="Write Traditional characters.")
@_number("--scale", DecodingWeights.scale, "The weight of the recogniser beside the language model.")
@_number("--bonus", DecodingWeights.bonus, "Nats for each character, or each word of a language with spaces.")
@_TUNE
@_LOADING
def decode(
    files: tuple[str, ...],
    output: str,
    tokens: str,
    blank: str | None,
    spellings: str | None,
    nbest: int | None,
    format: str,
    frame_shift: float,
    traditional: bool,
    scale: float,
    bonus: float,
    tune: str | None,
    **loading: Any,
) -> None:
    """Turn the output of a CTC model into text. Each FILE is an .npz or .npy of frames by tokens."""
    with common.usage_errors():
        weights = DecodingWeights(scale, bonus)
    common.check_files([*files, tokens, spellings, tune], output, loading)
    from multigram.progress import progress
    from multigram.speech.decoding.files import kaldi_line, list_line, read_recordings

    decoder = common.load_core(loading).frame_decoders.of(tokens, blank, spellings, loading["encoding"])
    recordings = read_recordings(decoder, files)
    if tune is not None:
        from multigram.speech.tuning import tune_decoding

        common.write_text(output, tune_decoding(decoder, recordings, weights, tune, loading["encoding"]))
        return
    n = nbest or (1 if format == "jsonl" else None)
    with common.writing(output) as stream, progress("decoding", None, "utterance", not stream.isatty()) as advance:
        for name, segments in recordings:
            transcripts = decoder.decode(segments, weights, n, frame_shift, traditional)
            stream.write(common.encoded([(list_line if n else kaldi_line)(name, transcripts)]))
            stream.flush()
            advance(1)


@click.command()
@common.FILES
@common.OUTPUT
@common.FIELD
@common.KALDI
@click.option("--hypotheses", is_flag=True, help="The input is N-best lists as JSON Lines; add the field `text`.")
@click.option("--changes", is_flag=True, help="In place of the text, list each change with its confidence.")
@_number("--boldness", CorrectionWeights.boldness, "Nats off the price of each change. Below 0 there are fewer.")
@_number("--scale", CorrectionWeights.scale, "With --hypotheses: the weight of their scores.")
@_number("--bonus", CorrectionWeights.bonus, "With --hypotheses: nats for each character.")
@_TUNE
@_LOADING
@common.JOBS
def correct(
    files: tuple[str, ...],
    output: str,
    hypotheses: bool,
    changes: bool,
    boldness: float,
    scale: float,
    bonus: float,
    tune: str | None,
    jobs: int,
    **loading: Any,
) -> None:
    """Mend the Chinese characters of a transcript that sound right and are written wrong. SRT and WebVTT are known."""
    reader = common.text_reader(loading)
    if hypotheses and not reader.plain:
        raise click.UsageError("--hypotheses reads N-best lists, so it goes with neither --kaldi nor --field.")
    with common.usage_errors():
        weights = CorrectionWeights(boldness, scale, bonus)
    common.check_files([*files, tune], output, loading)
    from multigram.io.text.subtitles import apart_from_markup
    from multigram.speech.correction.files import CorrectionFilter

    correction = CorrectionFilter(common.load_core(loading).corrector, reader, weights, hypotheses, changes)
    blocks = common.input_blocks("correcting", files, loading["encoding"] if hypotheses else reader, output, _BLOCK)
    if tune is None:
        is_text = reader.plain and not hypotheses
        common.filter_blocks(correction.answer, apart_from_markup(blocks) if is_text else blocks, output, jobs)
        return
    from multigram.speech.tuning import tune_correction

    utterances = [utterance for block in blocks for utterance in correction.utterances(block)]
    common.write_text(output, tune_correction(correction, utterances, tune, loading["encoding"]))
