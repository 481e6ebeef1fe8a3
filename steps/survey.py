"""Align the first few utterances of each speaker to their transcripts, and measure their voices and phones."""

from smallvoice.analysis.survey import join_surveys, save_survey, survey_speaker
from smallvoice.io.datadir import read_data_dir
from smallvoice.model.acoustic import load_model
from smallvoice.parallel import parallel_map
from smallvoice.workflow.step import run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, model="a model file", data="a data directory", out="the file to write")
    parser.add_argument("--utterances", type=int, default=6, help="for each speaker")
    args = parser.parse_args()
    model, data = load_model(args.model), read_data_dir(args.data)
    groups = [utterances[: args.utterances] for utterances in data.by_speaker().values()]
    parts = parallel_map(lambda group: survey_speaker(model, group, data), groups, args.workers, unit="speakers")
    save_survey(args.out, join_surveys(list(parts)))


if __name__ == "__main__":
    run_step(main)
