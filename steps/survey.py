"""Align the first few utterances of each speaker to their transcripts, and measure their voices and phones."""

from pathlib import Path

from smallvoice.analysis.survey import join_surveys, save_survey, survey_speaker
from smallvoice.base.parallel import parallel_map
from smallvoice.model.acoustic import load_model, with_corpus_words
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, model="a model file", data=DATA, out="the file to write")
    parser.add_argument("--utterances", type=int, default=6, help="for each speaker")
    parser.add_argument("--words", type=Path, metavar="LEXICON", help="the corpus's, for words that the model lacks")
    guard(args := parser.parse_args(), out="survey")
    model, data = with_corpus_words(load_model(args.model), args.words), read_set(args)
    groups = [utterances[: args.utterances] for utterances in data.by_speaker().values()]
    parts = parallel_map(lambda group: survey_speaker(model, group, data), groups, args.workers, unit="speakers")
    save_survey(args.out, join_surveys(list(parts)))


if __name__ == "__main__":
    run_step(main)
