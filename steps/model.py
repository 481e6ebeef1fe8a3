"""Write a trained model with the defaults that transcribe, align and assess will take from it."""

from smallvoice.recognition.model_file import load_model_file, save_model_file
from smallvoice.recognition.usage import Usage
from smallvoice.workflow.step import guard, run_step, step_parser, step_settings


def main() -> None:
    parser = step_parser(__doc__, model="a model file", out="the file to write")
    parser.add_argument("--usage", default="{}", metavar="JSON", help="the defaults, with the keys of a model's usage")
    guard(args := parser.parse_args(), out="model")
    save_model_file(args.out, load_model_file(args.model).with_usage(step_settings(Usage, args.usage)))


if __name__ == "__main__":
    run_step(main)
