"""Put a model and an n-gram language model into one small file, as the shipped models are."""

from dataclasses import replace
from pathlib import Path

from smallvoice.building.packing import packed
from smallvoice.inference.model_file import load_model_file, save_model_file
from smallvoice.inference.usage import Usage
from smallvoice.workflow.step import run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(__doc__, model="a model file", lm="an ARPA file", out="the file to write")
    parser.add_argument("--lexicon", type=Path, help="pronunciations for the language model's words")
    args = parser.parse_args()
    model_file = replace(load_model_file(args.model), usage=step_settings(Usage, args.settings))
    save_model_file(args.out, packed(model_file, args.lm, args.lexicon), compact=True)


if __name__ == "__main__":
    run_step(main)
