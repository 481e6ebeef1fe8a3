"""How well `assess` marks single sentences: against planted miscues, and against five experts' scores.

python benchmarks/reading.py DATA WORD_SCORES [--model MODEL] [--method CHAIN] [--rounds N] [--write]

DATA is the recipe's data/english/dev_child. Each speaker is scored by a calibration that was fitted on the others.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from calibrating import calibration_error, fit, fits_without, store
from miscues import KINDS, WELL_READ, Planter, Text, is_well_read, read_experts

from smallvoice.base.parallel import available_cores, parallel_map
from smallvoice.base.shipped import find_model
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import Utterance
from smallvoice.io.tables import aligned
from smallvoice.reading.assess import readings
from smallvoice.reading.attempts import Reading
from smallvoice.reading.verdicts import Assessment, judge
from smallvoice.recognition.calibration import Calibration, calibration_name
from smallvoice.recognition.goodness import with_context
from smallvoice.recognition.model_file import ModelFile, load_model_file
from smallvoice.recognition.vocabulary import read_transcripts
from smallvoice.text.written import Written

WRONG = "another sentence"
AGES = {"6 to 7": (6, 7), "8 to 10": (8, 10), "11 to 15": (11, 15)}


class Trial(NamedTuple):
    speaker: str
    text: Text
    written: Written
    reading: Reading


def plan(own: Sequence[Utterance], truth: Mapping[str, Text], planter: Planter, turn: int) -> dict[str, Text]:
    """Turn 0 has the true texts. Later, well-read sentences get a miscue, and a few of the others a wrong text."""
    texts = {u.id: truth[u.id.rpartition("-")[2]] for u in own}
    for number, (key, text) in enumerate(list(texts.items()) if turn else ()):
        if is_well_read(text):
            texts[key] = planter.planted(text, KINDS[(number + turn) % len(KINDS)])
        elif (number + turn) % 3 == 0:
            other = list(truth.values())[planter.rng.integers(len(truth))].words
            texts[key] = Text(other, [None] * len(other), WRONG)
    return texts


def listen(
    model_file: ModelFile, method: str | None, own: Sequence[Utterance], texts: Mapping[str, Text]
) -> list[Trial]:
    transcripts = read_transcripts(model_file.acoustic, {key: " ".join(t.words) for key, t in texts.items()}, None)
    model_file, waveforms = model_file.with_words(transcripts.words), {u.id: u.samples(16000) for u in own}
    chain = model_file.chain(model_file.stages(method), lambda: [waveforms])
    found = readings(model_file, chain, waveforms, transcripts)
    return [Trial(own[0].speaker, texts[key], transcripts.written[key], reading) for key, _, reading in found]


def examples(trials: Sequence[Trial]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Measures, targets and speakers. The target is 1 for a word that the experts found well read.

    Of a text with a planted miscue only the planted word is taken, since the others are there already.
    """
    rows = []
    for speaker, text, written, reading in trials:
        for attempt, measures in zip(
            reading.attempts, with_context([a.measures for a in reading.attempts]), strict=True
        ):
            experts = text.experts[written.positions[attempt.token]]
            if experts is None:
                rows.append((measures, 0.0, speaker))
            elif text.place < 0:
                rows.append((measures, float(np.median(experts) >= WELL_READ), speaker))
    measures, targets, speakers = map(np.array, zip(*rows, strict=True))
    return measures, targets, speakers


def assessed(trial: Trial, calibration: Calibration) -> Assessment:
    scores = calibration.probabilities(with_context([each.measures for each in trial.reading.attempts]))
    attempts = [each._replace(score=score) for each, score in zip(trial.reading.attempts, scores, strict=True)]
    return judge(replace(trial.reading, attempts=attempts), *trial.written, lambda start, end: "")


def outcomes(trial: Trial, assessment: Assessment, age: float) -> list[tuple[str, object]]:
    text, words = trial.text, [each for each in assessment.words if each.position is not None]
    if text.kind == WRONG:
        return [("another sentence: does not match", bool(assessment.problem))]
    if text.kind == "inserted":
        return [("inserted: found", len(assessment.words) > len(words))]
    if text.place >= 0:
        verdict, own = words[text.place].verdict, "skipped" if text.kind == "skipped" else "substituted"
        return [(f"{text.kind}: an error", verdict != "correct"), (f"{text.kind}: called {own}", verdict == own)]
    found: list[tuple[str, object]] = [("true text: does not match", bool(assessment.problem))]
    if is_well_read(text):
        found.append(("well-read sentence: has an insertion", len(assessment.words) > len(words)))
    ages = [f", ages {name}" for name, (least, most) in AGES.items() if least <= age <= most]
    for word, experts in zip(words, text.experts, strict=True):
        assert experts is not None
        found += [("correlation", (word.score, experts.mean())), ("ECE", (word.score, np.median(experts) >= WELL_READ))]
        if np.median(experts) >= WELL_READ:
            found += [(f"well-read word: an error{each}", word.verdict != "correct") for each in ["", *ages]]
    return found


def with_interval(statistic: Callable[[np.ndarray], float], by_speaker: Sequence[np.ndarray], form: str) -> str:
    """With a 95% interval, by a bootstrap over speakers."""
    draws = np.random.default_rng(0).integers(len(by_speaker), size=(500, len(by_speaker)))
    low, high = np.percentile([statistic(np.concatenate([by_speaker[n] for n in draw])) for draw in draws], [2.5, 97.5])
    return f"{statistic(np.concatenate(by_speaker)):{form}} ({low:{form}} to {high:{form}})"


def report(trials: Sequence[Trial], ages: Mapping[str, float]) -> None:
    held_out, found = fits_without(*examples(trials)), defaultdict(lambda: defaultdict(list))
    for trial in trials:
        for name, value in outcomes(trial, assessed(trial, held_out[trial.speaker]), ages[trial.speaker]):
            found[name][trial.speaker].append(value)
    statistics = {
        "correlation": lambda pairs: np.corrcoef(pairs.T)[0, 1],
        "ECE": lambda pairs: calibration_error(*pairs.T),
    }
    rows = []
    for name in sorted(found):
        values = [np.array(each, float) for each in found[name].values()]
        figure = with_interval(statistics.get(name, np.mean), values, ".3f" if name in statistics else ".1%")
        rows.append({"measure": name, "of": sum(map(len, values)), "figure": figure})
    print(*aligned(rows), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("scores", type=Path, metavar="WORD_SCORES")
    parser.add_argument("--model", type=Path, default="english")
    parser.add_argument("--method", metavar="CHAIN")
    parser.add_argument(
        "--rounds", type=int, default=2, help="miscues that each well-read sentence gets, one at a time"
    )
    parser.add_argument("--write", action="store_true", help="store a fit on all speakers in the package")
    args = parser.parse_args()
    model_file, data, truth = (
        load_model_file(find_model(args.model)),
        read_data_dir(args.data),
        read_experts(args.scores),
    )
    planter, jobs = Planter(truth), []
    for own in data.by_speaker().values():
        for turn in range(args.rounds + 1):
            jobs.append((turn, partial(listen, model_file, args.method, own, plan(own, truth, planter, turn))))
    found = zip(jobs, parallel_map(lambda job: job[1](), jobs, available_cores()), strict=True)
    trials = [each for (turn, _), own in found for each in own if not turn or each.text.kind != "as read"]
    report(trials, data.ages)
    if args.write:
        store(calibration_name("reading", model_file.acoustic), fit(*examples(trials)[:2]))


if __name__ == "__main__":
    main()
