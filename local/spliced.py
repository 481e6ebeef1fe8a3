"""Reading sessions of weak, stuck and straying readers, spliced from the sentences of speechocean762's dev children.

The children are dealt by age into `tuning` and `held_out`. The cut points are those that the shipped `english` aligns.
With `adults`, the sets hold other sessions, in which the dev adults help. They are dealt likewise.
With `poor_sound`, each half becomes a set for each fault of sound, such as `held_out_echo`.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import ClassVar

import numpy as np

from smallvoice.audio.samples import write_audio
from smallvoice.base.errors import InputError
from smallvoice.base.parallel import report_progress
from smallvoice.base.shipped import shipped_file
from smallvoice.corpora.corpus import CorpusBase
from smallvoice.corpora.surroundings import sound_files
from smallvoice.data.datadir import read_data_dir, write_data_dir
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.evaluation.labels import Labels, check_scored_words, read_labels, read_word_scores, write_labels
from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.splicing.hard_sound import CONDITIONS, read_surroundings, splice_under
from smallvoice.evaluation.splicing.material import RATE, Child, child_of
from smallvoice.evaluation.splicing.sessions import splice_child
from smallvoice.evaluation.splicing.telling import splice_helped
from smallvoice.evaluation.splicing.truth import Truth, sample_beside, write_truth
from smallvoice.io.atomic import write_lines
from smallvoice.io.guard import protect_inputs
from smallvoice.jobs.align import align
from smallvoice.lexicon.lexicon import read_lexicon
from smallvoice.recognition.model_file import load_model_file
from smallvoice.workflow.corpus import prepare_step
from smallvoice.workflow.corpus_scripts import load_corpus

SOURCE, ADULTS, HALVES, ALIGNER = "dev_child", "dev_adult", ("tuning", "held_out"), shipped_file("english")
_POOR_SETS = {
    f"{half}_{each}": (half, each) for half in HALVES for each in CONDITIONS if (half, each) != ("tuning", "crowd")
}
# A child's sessions, from its place in the set: each one's truth, its sound, and any sample of the adult.
_Splice = Callable[[int], Iterable[tuple[Truth, np.ndarray] | tuple[Truth, np.ndarray, np.ndarray]]]


class Corpus(CorpusBase):
    SET_NAMES: ClassVar = (SOURCE, *HALVES)
    DRAWN_FROM: ClassVar = dict.fromkeys(HALVES, (SOURCE,))

    dir: Path | None = None  # of speechocean762. None: download it
    word_scores: Path | None = None  # a table of the experts' scores, in place of those in the corpus
    adults: bool = False
    poor_sound: bool = False  # it needs the next three
    rooms: Path | None = None  # a folder of impulse responses
    noises: Path | None = None  # a folder of ESC's clips
    crowd: Path | None = None  # a recording, which only `held_out` gets

    @property
    def set_names(self) -> tuple[str, ...]:
        return (SOURCE, *_POOR_SETS) if self.poor_sound else self.SET_NAMES

    def present_sets(self) -> tuple[str, ...]:
        return self.set_names

    def overlap(self, one: str, other: str) -> bool:
        return super().overlap(*(_POOR_SETS[name][0] if name in _POOR_SETS else name for name in (one, other)))

    @cached_property
    def original(self) -> CorpusBase:
        return load_corpus({"script": "speechocean762", "dir": self.dir})

    def sources(self) -> list[Path]:
        sounds = [path for each in (self.rooms, self.noises, self.crowd) if each for path in sound_files(each)]
        return [*self.original.sources(), ALIGNER, *filter(None, [self.word_scores]), *sounds]

    def prepare(self, out: Path, workers: int) -> None:
        surroundings = read_surroundings(self.rooms, self.noises, self.crowd) if self.poor_sound else None
        # Beside `out`, so that it finds the download that its own recipe has made.
        folder = out.with_name(f"{out.name}.speechocean762")
        protect_inputs([folder / "lexicon.txt"], map(Path, self.original.sources_apart_from(folder)))
        self.original.prepare(folder, workers)
        data = read_data_dir(folder / SOURCE)
        labels = self._scores(folder / SOURCE, data)
        write_data_dir(out / SOURCE, data)
        write_labels(out / SOURCE, labels)
        children, planter = _voices(data, labels, workers, "children"), Planter(data, labels, {})
        if self.adults:
            grown = read_data_dir(folder / ADULTS)
            adults = _voices(grown, self._scores(folder / ADULTS, grown), workers, "adults")
            women, men = ([each for each in adults if grown.genders[each.name] == sex] for sex in "fm")
        for first, name in enumerate(HALVES):
            half = slice(first, None, len(HALVES))
            splice: _Splice = partial(splice_child, children=children[half], planter=planter)
            if self.adults:
                splice = partial(
                    splice_helped, children=children[half], women=women[half], men=men[half], planter=planter
                )
            if surroundings:
                talkers = list(read_data_dir(folder / ADULTS).by_speaker().values())[half]
                around = replace(surroundings[first], adults=[[u.samples(RATE) for u in own] for own in talkers])
                under = partial(splice_under, children=children[half], planter=planter, around=around)
                for own, condition in ((own, each) for own, (whose, each) in _POOR_SETS.items() if whose == name):
                    _write_half(out, own, children[half], data, partial(under, condition=condition))
            else:
                _write_half(out, name, children[half], data, splice)
        self.save_lexicon(out, read_lexicon(folder / "lexicon.txt"))

    def _scores(self, folder: Path, data: DataSet) -> Labels:
        labels = Labels(scores=read_word_scores(self.word_scores)) if self.word_scores else read_labels(folder)
        if not (labels := labels.of(data.utterances)).scores:
            raise InputError(
                f"{self.word_scores or self.dir or folder}: no experts' scores of the dev speakers, which give the "
                "truth; add the archive's resource/scores-detail.json, or give --set corpus.word_scores=TABLE"
            )
        check_scored_words(self.word_scores or folder, labels, data.utterances)
        return labels


def _voices(data: DataSet, labels: Labels, workers: int, who: str) -> list[Child]:
    """Return the speakers' words with their cut points, from the youngest speaker to the oldest."""
    voices = []
    for records in align(load_model_file(ALIGNER), data, cores=workers):
        voices.append(child_of(records, labels))
        report_progress(len(voices), len(data.by_speaker()), f"{who} aligned")
    return sorted(voices, key=lambda each: (data.ages[each.name], each.name))


def _write_half(out: Path, name: str, children: list[Child], source: DataSet, splice: _Splice) -> None:
    truths, utterances = [], []
    for turn, child in enumerate(children):
        for truth, samples, *adults_sample in splice(turn):
            path = out / "wav" / name / f"{truth.session.id}.wav"
            write_audio(path, samples, RATE)
            for each in adults_sample:
                write_audio(sample_beside(path), each, RATE)
            write_lines(path.with_suffix(".txt"), [truth.text])
            truths.append(truth)
            utterances.append(Utterance(truth.session.id, child.name, path, " ".join(truth.text.split())))
        report_progress(turn + 1, len(children), f"children of {name} spliced")
    write_data_dir(out / name, DataSet(tuple(utterances), source.ages, source.genders))
    write_truth(out / name, truths)


if __name__ == "__main__":
    prepare_step(Corpus, __doc__)
