"""Each command's arguments, its summary and its examples."""

import argparse
from pathlib import Path
from typing import Any

from smallvoice.base.errors import unknown_name
from smallvoice.base.shipped import DEFAULT_WHISPER
from smallvoice.export import FORMATS
from smallvoice.export.corpora import CORPUS_FORMATS

_DATA = "a Kaldi data directory, a lhotse manifest, a folder of recordings, or an audio file"
_PRUNE = "remove from OUT_DIR the results of all recordings that are not in DATA"


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not '{text}'")
    return int(text)


def _formats(text: str) -> list[str]:
    names = [name.strip() for name in text.lower().split(",")]
    if unknown := [name for name in names if name not in FORMATS]:
        raise argparse.ArgumentTypeError(unknown_name("format", unknown[0], FORMATS))
    return names


def _run(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recipe", nargs="?", default="demo", help="demo (the default), english, speechocean762, custom..., or FILE.yaml"
    )
    parser.add_argument(
        "targets",
        nargs="*",
        default=[],
        metavar="STUDY|PATH",
        help="studies to add to main, or paths to make alone",
    )
    parser.add_argument("--corpus", type=Path, metavar="DIR", help="your copy of the corpus; it is remembered")
    parser.add_argument("--workdir", type=Path, default=Path(), metavar="DIR", help="where data/ and exp/ go")
    _machine(parser)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change a setting")
    parser.add_argument("--allow-pipes", action="store_true", help="custom: run the commands in a wav.scp or manifest")
    _no_guessing(parser, "custom: ")
    parser.add_argument("--dry-run", action="store_true", help="list the jobs with their reasons, and run none")
    parser.description = f"{parser.description}.\nAny other flag goes to Snakemake, such as --keep-going; put it last."


def _machine(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cores", type=_positive, metavar="N", help="default: all; with --profile, 2 for each job")
    parser.add_argument("--profile", metavar="NAME|DIR", help="submit the jobs: slurm, generic, or a Snakemake profile")


def _no_guessing(parser: argparse._ActionsContainer, scope: str = "") -> None:
    what = f"{scope}infer no format, speaker, time or note from the looks of a text"
    parser.add_argument("--no-guessing", dest="guess", action="store_false", help=what)


def _data(parser: argparse.ArgumentParser, **count: Any) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help=_DATA, **count)
    reading = parser.add_argument_group("reading DATA")
    reading.add_argument("--channel", type=_positive, metavar="N", help="default: the loudest")
    reading.add_argument("--one-speaker", action="store_true", help="all recordings are of the same person")
    reading.add_argument("--allow-pipes", action="store_true", help="run the commands in a wav.scp or manifest")
    _no_guessing(reading)


def _model_and_data(parser: argparse.ArgumentParser, **count: Any) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="english, english-encoder, or a model.npz")
    _data(parser, **count)
    parser.add_argument("--method", metavar="CHAIN", help="stages, such as vtln+cmllr, or none")
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="pronunciations, before CMUdict's and guesses")
    parser.add_argument("--encoder", metavar="DIR", help="a folder with the weights of the model's encoder")
    _plugin(parser)


def _plugin(parser: argparse.ArgumentParser) -> None:
    what = "import a plug-in that the model needs: its file, its module, or its installed name"
    parser.add_argument("--plugin", action="append", default=[], metavar="FILE|NAME", help=what)


def _draft(parser: argparse._ActionsContainer, purpose: str) -> None:
    what = f"a Whisper model's name on the hub, or its folder; default: {DEFAULT_WHISPER}"
    parser.add_argument("--draft", nargs="?", const=DEFAULT_WHISPER, metavar="WHISPER", help=f"{purpose}:\n{what}")


def _adult(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--adult", type=Path, metavar="FILE", help="a recording of the adult alone, to know the voice by"
    )


def _transcribe(parser: argparse.ArgumentParser) -> None:
    _model_and_data(parser, nargs="+")
    language = parser.add_argument_group("what may be said (default: the model's own language model)")
    language.add_argument("--lm", type=Path, metavar="ARPA", help="an n-gram model")
    language.add_argument("--grammar", type=Path, metavar="JSGF", help="a grammar")
    language.add_argument(
        "--prompts", type=Path, metavar="FILE", help="prompts or the lines of a passage, one on each line"
    )
    _draft(language, "lean towards what Whisper hears")
    parser.add_argument("--beam", type=float, metavar="X", help="wider is slower and safer; default: the model's")
    parser.add_argument(
        "--format", choices=["text", "ctm", "recording-ctm", "json"], default="text", help="all but text have times"
    )
    parser.add_argument("--voices", action="store_true", help="tell the child's turns from the adult's")
    _adult(parser)
    parser.add_argument("--nbest", type=_positive, metavar="N", help="give up to N texts for each utterance")
    parser.add_argument("--cores", type=_positive, metavar="N", help="default: all")


def _align(parser: argparse.ArgumentParser) -> None:
    _model_and_data(parser)
    parser.add_argument("out", type=Path, metavar="OUT_DIR", help="for the TextGrids, the CTM files and quality.tsv")
    parser.add_argument(
        "--format",
        action="extend",
        type=_formats,
        default=[],
        metavar="LIST",
        help=f"also write these, parted by commas: {', '.join(FORMATS)}",
    )
    _draft(parser, "transcribe the recordings that have no transcript")
    parser.add_argument("--voices", action="store_true", help="with --draft: give the child and the adult a tier each")
    _adult(parser)
    parser.add_argument(
        "--keep-words", action="store_true", help="give every word of a transcript times, and mark the doubtful ones"
    )
    _folder_of_grids(parser)


def _diarize(parser: argparse.ArgumentParser) -> None:
    _model_and_data(parser)
    parser.add_argument("out", type=Path, metavar="OUT_DIR", help="for the TextGrids, voices.rttm and voices.tsv")
    _adult(parser)
    _draft(parser, "count the words with Whisper's help")
    _folder_of_grids(parser)


def _folder_of_grids(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace even the files in OUT_DIR that were edited")
    parser.add_argument("--prune", action="store_true", help=_PRUNE)
    parser.add_argument("--cores", type=_positive, metavar="N", help="default: all")


def _assess(parser: argparse.ArgumentParser) -> None:
    _model_and_data(parser)
    parser.add_argument(
        "out",
        type=Path,
        metavar="OUT_DIR",
        help="for report.html, words.tsv and readers.tsv;\na corrections.json in it, saved from the page, is applied",
    )
    parser.add_argument("--passage", type=Path, metavar="FILE", help="the text, for recordings without their own")
    timed = parser.add_mutually_exclusive_group()
    timed.add_argument("--first-minute", action="store_true", help="score only the minute from each reader's first try")
    timed.add_argument(
        "--probe", action="store_true", help="score that minute by the rules of curriculum-based measurement"
    )
    parser.add_argument("--list", action="store_true", help="take the text as separate items, to be read in order")
    voices = parser.add_mutually_exclusive_group()
    _adult(voices)
    voices.add_argument(
        "--one-voice", action="store_true", help="take all speech for the reader's, and no word as told"
    )
    parser.add_argument("--no-audio", action="store_true", help="keep the children's voices out of the report")
    parser.add_argument("--prune", action="store_true", help=_PRUNE)
    parser.add_argument("--cores", type=_positive, metavar="N", help="default: all")


def _adapt(parser: argparse.ArgumentParser) -> None:
    _model_and_data(parser)
    parser.add_argument("out", type=Path, metavar="OUT_MODEL", help="the file to write")


def _train(parser: argparse.ArgumentParser) -> None:
    _data(parser)
    parser.add_argument("out", type=Path, metavar="OUT_MODEL", help="the file to write")
    parser.add_argument(
        "--from", dest="parent", type=Path, default=Path("english"), metavar="MODEL", help="default: english"
    )
    _draft(parser, "also learn from the recordings that have no transcript")
    parser.add_argument(
        "--speakers",
        action="extend",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="LIST",
        help="whose speech to learn, parted by commas;\ndefault: the children, or a transcript's only voice",
    )
    parser.add_argument(
        "--held-out", type=float, default=0.2, metavar="SHARE", help="of the speakers, for the test; default: 0.2"
    )
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="pronunciations, before CMUdict's and guesses")
    _plugin(parser)
    parser.add_argument("--workdir", type=Path, metavar="DIR", help="where the work is kept; default: beside OUT_MODEL")
    _machine(parser)


def _validate(parser: argparse.ArgumentParser) -> None:
    _data(parser)
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="also list the words that it lacks")
    parser.add_argument("--language", metavar="CODE", help="of the transcripts, such as de or mis; default: en")


def _convert(parser: argparse.ArgumentParser) -> None:
    _data(parser)
    parser.add_argument("out", type=Path, metavar="OUT", help="a new folder")
    parser.add_argument("--format", required=True, choices=CORPUS_FORMATS, help="audiofolder is Hugging Face's")


def _score(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ref", type=Path, metavar="REF", help="a Kaldi text file, a trn file, or any form of DATA")
    parser.add_argument("hyp", type=Path, metavar="HYP", help="a Kaldi text file, or a trn file")
    parser.add_argument(
        "more_hyps", type=Path, metavar="HYP", nargs="*", default=[], help="further systems, for paired tests"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--language", metavar="CODE", help="such as de, or mis; default: that of REF's directory, or en"
    )
    parser.add_argument("--unit", choices=["word", "phone", "character"], default="word", help="default: word")
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="pronunciations, for --unit phone")
    parser.add_argument(
        "--errors", type=Path, metavar="DIR", help="write each system's errors word by word, and its confusions"
    )
    parser.add_argument(
        "--by",
        action="append",
        default=[],
        choices=["speaker", "age", "pitch"],
        help="break the errors down, using DATA, or utt2spk, spk2age or wav.scp beside REF",
    )
    parser.add_argument("--as-spelt", action="store_true", help="let 11 differ from eleven, as a recipe's results do")
    parser.add_argument("--exact", action="store_true", help="let every difference count, even of case")
    parser.add_argument("--keep-punctuation", action="store_true", help="let punctuation count, as sclite does")
    _no_guessing(parser)


def _features(parser: argparse.ArgumentParser) -> None:
    _data(parser)
    parser.add_argument("out", type=Path, metavar="OUT", help="FILE.ark (with FILE.scp), or a folder for .htk files")
    parser.add_argument("--htk-config", type=Path, metavar="FILE", help="take the settings from an HCopy config")
    parser.add_argument("--warp", type=float, metavar="A", help="warp the filterbank; children need about 0.85")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a setting of the front end"
    )


def _analyze(parser: argparse.ArgumentParser) -> None:
    _data(parser, nargs="+")
    parser.add_argument("--model", type=Path, metavar="MODEL", help="also measure the warp and the speaking rate")
    _plugin(parser)


def _modify(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help="an audio file")
    parser.add_argument("out", type=Path, metavar="OUT", help="FILE.wav")
    parser.add_argument("--channel", type=_positive, metavar="N", help="default: the loudest")
    parser.add_argument("--pitch", type=float, metavar="HZ", help="the new mean F0")
    for name, what in [
        ("duration", "the duration; above 1 is slower"),
        ("oq", "the glottal open quotient"),
        ("rq", "the glottal return quotient"),
        ("sq", "the glottal speed quotient"),
    ]:
        parser.add_argument(f"--{name}", type=float, default=1.0, metavar="X", help=f"a factor on {what}")


COMMANDS = {
    "run": (
        _run,
        "train, decode and score a recipe, redoing only what changed",
        [
            "",
            "speechocean762 --corpus ~/corpora/speechocean762",
            "custom --corpus my_corpus/",
            "myst --corpus /corpora/myst --profile slurm --cores 4",
            "demo --set decode.max_active=500 --dry-run",
            "demo exp/demo/word/decode_dev_child_digits/vtln/mllr",
        ],
    ),
    "transcribe": (
        _transcribe,
        "turn recordings into text",
        [
            "english child.wav",
            "english-encoder stories/ --draft openai/whisper-small",
            "exp/demo/word/model.npz data/demo/dev_child",
            "english recordings/ --prompts sentences.txt --format json > words.json",
        ],
    ),
    "align": (
        _align,
        "find when each word and phone of a transcript was said, and write TextGrids",
        [
            "english recordings/ aligned/",
            "english-encoder untranscribed/ aligned/ --draft openai/whisper-small",
            "english recordings/ aligned/ --lexicon names.txt --format chat,csv",
        ],
    ),
    "assess": (
        _assess,
        "mark each word of a child's reading, and count the words correct per minute",
        ["english class/ marks/ --passage story.txt", "english class/ marks/ --passage story.txt --first-minute"],
    ),
    "diarize": (
        _diarize,
        "find when the child speaks and when the adult does, and how much each says",
        ["english visits/ voices/", "english class/ voices/ --adult teacher.wav"],
    ),
    "adapt": (
        _adapt,
        "make a model for one child, or for a group",
        ["english recordings/kim/ kim.npz --one-speaker", "model.npz first_words/ class.npz --method peaks"],
    ),
    "train": (
        _train,
        "tune a model on your own children's recordings, and measure what that gains",
        [
            "recordings/ ours.npz",
            "interviews/ ours.npz --speakers CHI --lexicon names.txt",
            "recordings/ ours.npz --from english-encoder --draft openai/whisper-small --profile slurm",
        ],
    ),
    "models": (lambda parser: None, "list the models that come with smallvoice", [""]),
    "validate": (
        _validate,
        "show what is read from a data set, and list every problem",
        ["data/demo/dev_child --lexicon data/demo/lexicon.txt"],
    ),
    "convert": (
        _convert,
        "write a data set, or a corpus with its splits, for Kaldi, lhotse or Hugging Face",
        ["my_corpus/ manifests/ --format lhotse", "cuts_test.jsonl.gz data/test --format kaldi"],
    ),
    "score": (
        _score,
        "count word, phone or character errors, and compare systems",
        ["ref.txt hyp.txt", "data/demo/dev_child one.txt two.txt --by age"],
    ),
    "features": (
        _features,
        "write MFCCs as a Kaldi archive or as HTK files",
        [
            "recordings/ feats.ark --warp 0.86 --set normalise=utterance",
            "child.wav htk/ --htk-config hcopy.conf",
        ],
    ),
    "analyze": (
        _analyze,
        "measure the pitch, formants, duration and glottal quotients of each utterance",
        ["child.wav", "data/demo/dev_child recordings/ --model exp/demo/word/model.npz > voices.tsv"],
    ),
    "modify": (
        _modify,
        "change the pitch, duration or voice quality of a recording",
        ["child.wav lower.wav --pitch 130", "child.wav brisk.wav --duration 0.8 --oq 0.7"],
    ),
}
