"""The task `confidence`: how well the confidences of `transcribe` tell right words from wrong ones."""

from collections.abc import Iterator

import kaldialign

from smallvoice.evaluation.files import Findings
from smallvoice.evaluation.fits import LabelledWord
from smallvoice.evaluation.runner import Runner
from smallvoice.jobs.transcribe import Transcribed
from smallvoice.recognition.transcribe import POOR_FIT
from smallvoice.scoring.counting import without_notes


def _are_right(record: Transcribed) -> list[bool]:
    """Tell of each recognised word whether an alignment by edit distance pairs it with the same word."""
    language = record.utterance.language
    heard = [language.key(each.word) for each in record.recognition.words]
    spoken = language.keys(without_notes(record.utterance.text or "", language))
    return [said == word for said, word in kaldialign.align(spoken, heard, "") if word]


def measure_confidences(runner: Runner, findings: Findings) -> None:
    for record in runner.transcribe():
        u, words = record.utterance, record.recognition.words
        findings.observe(u, "wordless", not words)
        findings.observe(u, "poor_fit", POOR_FIT in record.recognition.notes)
        for position, (word, is_right) in enumerate(zip(words, _are_right(record), strict=True)):
            numbers = word.confidence, word.start, word.start + word.duration
            findings.add_word(u, "", position, word.word, "right" if is_right else "wrong", *numbers)
            findings.observe(u, "right", is_right)
            findings.observe(u, "confidence", 100 * word.confidence)
            findings.observe(u, "confidence_ece", word.confidence, is_right)
            findings.observe(u, "confidence_auc", word.confidence, is_right)


def recognition_examples(runner: Runner) -> Iterator[LabelledWord]:
    """Yield each recognised word that could be aligned, to fit a calibration to."""
    for record in runner.transcribe():
        for measures, is_right in zip(record.recognition.measures, _are_right(record), strict=True):
            if measures is not None:
                yield LabelledWord(record.utterance.speaker, measures, is_right)
