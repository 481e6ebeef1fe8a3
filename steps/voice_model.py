"""Train the model that tells a child's voice from an adult's, on conversations that are spliced from a set."""

from smallvoice.voices.model import save_voice_model
from smallvoice.voices.training.learning import train_voice_model
from smallvoice.voices.training.settings import VoiceTraining
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser, step_settings


def main() -> None:
    args = step_parser(__doc__, data=DATA, out="the file to write").parse_args()
    guard(args, out="voices")
    settings = step_settings(VoiceTraining, args.settings)
    model = train_voice_model(settings, read_set(args), args.workers)
    save_voice_model(args.out, model, settings.model_dump(mode="json"))


if __name__ == "__main__":
    run_step(main)
