"""Count the word errors of a decode: in all, and by speaker, age, sex and pitch group."""

from smallvoice.data.datadir import read_pitches
from smallvoice.data.dataset import check_utterances, shuffled, transcripts
from smallvoice.io.text import normalise_words, read_values
from smallvoice.scoring.breakdown import by_age, by_pitch, by_sex, by_speaker
from smallvoice.scoring.scores import write_scores
from smallvoice.scoring.wer import score_utterances, total
from smallvoice.workflow.step import DATA, guard, read_set, run_step, step_parser


def main() -> None:
    parser = step_parser(__doc__, data=DATA, hyp="its hypotheses", pitch="its utt2f0", out="the table to write")
    parser.add_argument("--reserved", type=int, default=0, help="leave out so many utterances of each speaker")
    guard(args := parser.parse_args(), out="text")
    data = read_set(args)
    tested = {key for each in data.by_speaker().values() for key in shuffled(u.id for u in each)[args.reserved :]}
    references = transcripts(u for u in data.utterances if u.id in tested)
    hypotheses = {key: normalise_words(text) for key, text in read_values(args.hyp).items()}
    pitches = read_pitches(args.pitch)
    check_utterances(args.hyp, hypotheses, args.data, references)
    check_utterances(args.pitch, pitches, args.data, references)
    errors = score_utterances(references, hypotheses, str(args.hyp))
    speakers = by_speaker(errors, {u.id: u.speaker for u in data.utterances})
    breakdowns = {
        "all": {"all": total(errors.values())},
        "pitch": by_pitch(errors, pitches),
        "age": by_age(speakers, data.ages),
        "sex": by_sex(speakers, data.genders),
        "speaker": speakers,
    }
    write_scores(args.out, breakdowns)


if __name__ == "__main__":
    run_step(main)
