"""The splicer, on children whose every phone is a steady level, so that the sound itself tells what was said."""

from pathlib import Path

import numpy as np
import pytest

from smallvoice.base.errors import InputError
from smallvoice.corpora.surroundings import Room
from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.evaluation.labels import Labels, ScoredWord
from smallvoice.evaluation.metrics import METRICS
from smallvoice.evaluation.miscues import Planter
from smallvoice.evaluation.splicing.hard_sound import CONDITIONS, MARKED, Surroundings, splice_under
from smallvoice.evaluation.splicing.material import RATE, child_of
from smallvoice.evaluation.splicing.sessions import splice_child
from smallvoice.evaluation.splicing.truth import SESSIONS, read_truth, write_truth
from smallvoice.export.timeline import AlignedUtterance
from smallvoice.io.textgrid import Interval
from smallvoice.reading.align import Aligned

WORDS = [start + end for start in "BPH" for end in ("AT", "IT", "ET", "UT", "AD", "EN", "UN", "OT")]
PHONE, STEP, ROOM = 0.05, 100, 5  # seconds; between two phones' levels; the level of the room's noise
MISREAD = WORDS[::6]


class Levels(Utterance):
    def read(self, sample_rate):
        levels = [level for word in self.text.split() for level in levels_of(word)]
        speech = np.pad(np.repeat(levels, round(PHONE * RATE)), RATE // 2)
        return speech + np.random.default_rng(len(self.id)).normal(0, ROOM, len(speech)), None


def levels_of(word):
    return [STEP * (3 * WORDS.index(word.upper().strip(".")) + n + 10) for n in range(3)]


def said(samples, start=0.0, end=None):
    """Return the levels that last for 20 ms, in their order."""
    steps = np.rint(samples[round(start * RATE) : end and round(end * RATE)] / STEP)
    edges = np.flatnonzero(np.diff(steps, prepend=-1, append=-1))
    return [STEP * int(steps[first]) for first in edges[:-1][np.diff(edges) > 0.02 * RATE] if steps[first]]


def make_child(name, rng):
    texts = [rng.choice(WORDS, 5, replace=False).tolist() for _ in range(20)]
    records, scores = [], {}
    for n, words in enumerate(texts):
        u = Levels(f"{name}{n}", name, Path(), " ".join(words))
        phones = [Interval(0.5 + PHONE * k, 0.5 + PHONE * (k + 1), "P") for k in range(15)]
        timed = [Interval(phones[3 * k].start, phones[3 * k + 2].end, word) for k, word in enumerate(words)]
        records.append(AlignedUtterance(u, Aligned(words=timed, phones=phones), ()))
        scores[u.id] = [ScoredWord(word, [2 if word in MISREAD else 10]) for word in words]
    return child_of(records, Labels(scores=scores))


def splice():
    children = [make_child(name, np.random.default_rng(n)) for n, name in enumerate(("ann", "ben"))]
    planter = Planter(DataSet((Utterance("all", "ann", Path(), " ".join(WORDS)),)), Labels(), {})
    return splice_child(1, children, planter)


@pytest.fixture(scope="module")
def sessions():
    return list(splice())


def of_kind(sessions, *kinds):
    found = [(*truth, samples) for truth, samples in sessions if truth.session.kind in kinds]
    assert found
    return found


def test_the_sound_holds_what_the_truth_says_of_each_word(sessions):
    seen = set()
    kinds = "fluent", "weak_30", "weak_50", "stumbling", "list", "card", "stuck", "restarted"
    for _, words, samples in of_kind(sessions, *kinds):
        for word in words:
            own = levels_of(word.word)
            full = said(samples, word.start, word.end) if word.end else None
            miscue = said(samples, word.miscue_start, word.miscue_end) if word.miscue_end else None
            assert word.right == (full == own and own not in map(levels_of, MISREAD)) and full in (None, own)
            if word.planted.startswith("half"):
                assert miscue in (own[:1], own[:2])
            elif word.planted.startswith("sounded"):
                assert miscue == own and word.miscue_end - word.miscue_start > 3 * PHONE + 0.2
            elif miscue:
                assert len(miscue) == 3 and set(miscue).isdisjoint(own)
            seen.add(word.planted)
    assert seen >= {"misread", "near_miss", "omitted", "half_run_on", "sounded_then_full", "word_then_full"}


def test_a_weak_reading_has_its_share_of_right_words(sessions):
    for session, *_ in of_kind(sessions, "weak_30", "weak_50"):
        assert 100 * session.correct / session.words == pytest.approx(int(session.kind[-2:]), abs=6)


def test_the_time_runs_from_the_first_sound_to_the_last_try(sessions):
    for session, words, samples in of_kind(sessions, "fluent", "restarted", "retold", "ending_badly", "weak_30"):
        first, last = np.flatnonzero(samples > 5 * STEP)[[0, -1]] / RATE
        if session.kind == "retold":
            assert last > words[session.words - 1].end + 10
            last = words[session.words - 1].end
        if session.kind == "restarted":
            assert said(samples, 0, words[0].start)[:3] == levels_of(words[0].word)
        assert session.wcpm == pytest.approx(60 * sum(word.right for word in words) / (last - first), rel=0.005)


def test_a_reader_who_is_stuck_is_recorded_for_the_whole_minute(sessions):
    [(session, words, samples)] = of_kind(sessions, "stuck")
    assert len(samples) / RATE > words[0].start + 62 and session.wcpm == session.correct < session.words < len(words)


def test_pauses_hold_the_room_and_noise_has_its_level(sessions):
    [(_, _, silence)] = of_kind(sessions, "silence")
    assert silence[: 4 * RATE].reshape(-1, 400).std(axis=1) == pytest.approx(ROOM, rel=0.2)
    assert all(session.words is None for session, *_ in of_kind(sessions, "silence", "noise", "other_passage"))
    [(_, words, samples)] = [each for each in of_kind(sessions, "loud_noise") if each[0].style == "pink_0"]
    levels = np.ravel([levels_of(word.word) for word in words if word.end])
    with_edges = np.pad(levels, (0, len(levels) // 6))  # each sentence keeps a little of the pauses around it
    assert samples[: RATE // 2].std() == pytest.approx(with_edges.std(), rel=0.1)


def test_the_sessions_are_the_same_every_time_and_their_truth_survives_its_tables(sessions, tmp_path):
    for (truth, samples), (again, same) in zip(sessions[:3], splice(), strict=False):
        assert truth == again and np.array_equal(samples, same)
    truths = {truth.session.id: truth for truth, _ in sessions}
    with pytest.raises(InputError, match="holds no spliced sessions"):
        read_truth(tmp_path, list(truths))
    write_truth(tmp_path, list(truths.values()))
    assert read_truth(tmp_path, list(truths)) == truths and len(truths) == len(sessions)
    (tmp_path / SESSIONS).write_text((tmp_path / SESSIONS).read_text().replace("\tmark\t", "\tmarc\t"))
    with pytest.raises(InputError, match="damaged"):
        read_truth(tmp_path, list(truths))


def test_every_fault_of_sound_is_added_to_the_same_readings(rng):
    children = [make_child(name, np.random.default_rng(n)) for n, name in enumerate(("ann", "ben"))]
    planter = Planter(DataSet((Utterance("all", "ann", Path(), " ".join(WORDS)),)), Labels(), {})
    sounds, no_reflections = [rng.normal(size=RATE).astype(np.float32)], np.zeros(2, np.float32)
    around = Surroundings([Room("", 0.8, no_reflections)], sounds, sounds, [sounds])
    found = {name: next(splice_under(0, name, children, planter, around)) for name in CONDITIONS}
    truth, clean = found["clean"]
    for name, (own, samples) in found.items():
        assert (own.words, own.session.style, len(samples)) == (truth.words, name, len(clean))
        if CONDITIONS[name].added:
            assert 20 * np.log10(clean.std() / (samples - clean).std()) == pytest.approx(10, abs=0.1)
    assert np.mean(np.abs(found["clipped"][1]) >= 32768) == pytest.approx(0.03, abs=0.002)
    kinds = [each.session.kind for each, _ in splice_under(0, "clean", children, planter, around)]
    assert all(f"{kind}_warned" in METRICS for kind in kinds[2:]) and tuple(kinds[:2]) == MARKED
