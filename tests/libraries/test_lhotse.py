"""lhotse and smallvoice hear the same samples in each other's manifests."""

import numpy as np
import pytest
import soundfile

from mixed_corpus import RATE, facts, make_corpus
from smallvoice.api.corpora import convert
from smallvoice.data.corpus_sets import find_sets
from smallvoice.data.sources import inspect_data


@pytest.fixture
def lhotse():
    import lhotse

    return lhotse


def heard(recording, each, offset=0.0):
    samples = recording.load_audio(each.channel, offset + each.start, each.duration)[0] * 32768
    return samples.tolist(), each.text, each.speaker, (each.custom or {}).get("age"), each.gender


@pytest.mark.parametrize("form", ["lhotse", "lhotse-cuts"])
def test_lhotse_reads_what_is_written(lhotse, tmp_path, form):
    truth = make_corpus(tmp_path / "in")
    convert(tmp_path / "in", out := tmp_path / "out", form)
    for name, expected in truth.items():
        if form == "lhotse":
            pair = [lhotse.load_manifest(out / f"{kind}_{name}.jsonl.gz") for kind in ("recordings", "supervisions")]
            lhotse.validate_recordings_and_supervisions(*pair, read_data=True)
            found = {each.id: heard(pair[0][each.recording_id], each) for each in pair[1]}
        else:
            lhotse.validate(cuts := lhotse.load_manifest(out / f"cuts_{name}.jsonl.gz"), read_data=True)
            found = {cut.id: heard(cut.recording, cut.supervisions[0], cut.start) for cut in cuts}
        assert found == expected


@pytest.fixture
def theirs(lhotse, tmp_path, rng):
    """A stereo file, and a recording with a file for each channel, with their supervisions and what lhotse hears."""
    for name, channels in [("stereo.flac", 2), ("left.wav", 1), ("right.wav", 1)]:
        soundfile.write(tmp_path / name, rng.normal(0, 900, (3 * RATE, channels)).astype(np.int16), RATE)
    sources = [
        lhotse.AudioSource("file", [n], str(tmp_path / f"{side}.wav")) for n, side in enumerate(["left", "right"])
    ]
    pair = lhotse.Recording("pair", sources, RATE, 3 * RATE, 3.0)
    recordings = lhotse.RecordingSet.from_recordings([lhotse.Recording.from_file(tmp_path / "stereo.flac"), pair])
    supervisions = lhotse.SupervisionSet.from_segments(
        lhotse.SupervisionSegment(
            f"{key}-{n}", key, 0.3 + n, 1.1, n, f"año {n}", speaker=f"{key}{n}", gender="fm"[n], custom={"age": 6 + n}
        )
        for key in recordings.ids
        for n in range(2)
    )
    return recordings, supervisions, {each.id: heard(recordings[each.recording_id], each) for each in supervisions}


def read(place):
    data = inspect_data(place, problems := [])
    assert not problems
    return facts(data)


@pytest.mark.parametrize("suffix", ["jsonl.gz", "jsonl", "json", "json.gz", "yaml"])
def test_recordings_and_supervisions_that_lhotse_wrote(theirs, tmp_path, suffix):
    recordings, supervisions, expected = theirs
    recordings.to_file(tmp_path / f"kids_recordings_dev-clean.{suffix}")
    supervisions.to_file(tmp_path / f"kids_supervisions_dev-clean.{suffix}")
    assert read(find_sets(tmp_path)["dev_clean"]) == expected


@pytest.mark.parametrize("way", ["whole", "trimmed", "windows"])
def test_cuts_that_lhotse_wrote(lhotse, theirs, tmp_path, way):
    recordings, supervisions, expected = theirs
    cuts = lhotse.CutSet.from_manifests(recordings, supervisions)
    made = {
        "whole": cuts,
        "trimmed": cuts.trim_to_supervisions(keep_overlapping=False),
        "windows": cuts.cut_into_windows(1),
    }
    made[way].to_file(tmp_path / "any.jsonl.gz")
    assert read(tmp_path / "any.jsonl.gz") == expected


@pytest.mark.parametrize(("change", "cause"), [("pad", "mixed or padded"), ("perturb_volume", "changed by Volume")])
def test_cuts_whose_sound_no_file_holds_are_refused(lhotse, theirs, tmp_path, change, cause):
    cuts = lhotse.CutSet.from_manifests(*theirs[:2]).trim_to_supervisions(keep_overlapping=False)
    getattr(cuts, change)(5).to_file(tmp_path / "cuts.jsonl.gz")
    data = inspect_data(tmp_path / "cuts.jsonl.gz", problems := [])
    assert not data.utterances and cause in problems[0]
