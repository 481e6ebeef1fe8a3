"""Rooms, talkers and noises, against planted responses and tones."""

import shutil

import numpy as np
import pytest
import soundfile

from smallvoice.base.errors import InputError
from smallvoice.corpora import surroundings
from smallvoice.corpora.public_sounds import PUBLIC_SOUNDS

RATE = 8000


def write(path, samples):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, 0.9 * samples / max(np.abs(samples).max(), 1e-9), RATE, subtype="PCM_24")
    return path


def response(decay, delay=0):
    tail = np.random.default_rng(0).standard_normal(2 * RATE) * 10 ** (-3 * np.arange(2 * RATE) / RATE / decay)
    return np.concatenate([np.zeros(delay), [10], tail])


def tone(hz):
    return np.sin(2 * np.pi * hz * np.arange(RATE) / RATE).astype(np.float32)


@pytest.mark.parametrize(("decay", "is_like_classroom"), [(0.15, False), (0.6, True), (1.6, False)])
def test_a_room_has_its_planted_decay(tmp_path, decay, is_like_classroom):
    room = surroundings.read_room(write(tmp_path / "room.wav", response(decay, 700)), RATE)
    assert room.decay == pytest.approx(decay, rel=0.15)
    assert room.is_like_classroom == is_like_classroom


def test_a_click_keeps_its_time_and_loses_6_db_against_its_echo_at_twice_the_distance(tmp_path):
    room = surroundings.read_room(write(tmp_path / "room.wav", response(0.6, 700)), RATE)
    click = np.eye(1, RATE, 1000, dtype=np.float32)[0]
    near, far = (surroundings.in_room(click, room, metres) for metres in (1.5, 3))
    assert len(near) == RATE and np.abs(near[:1000]).max() < 1e-5
    assert np.sum(near**2) == pytest.approx(1, abs=0.01)
    ratios = [10 * np.log10(each[1000] ** 2 / np.sum(each[1001:] ** 2)) for each in (near, far)]
    assert ratios == pytest.approx([0, -6], abs=0.7)  # 1.5 m is the critical distance of such a classroom


def test_no_building_and_no_fold_is_in_both_halves(tmp_path):
    for name in (f"{building}/{building}{number}.wav" for building in "abcdef" for number in (1, 2)):
        write(tmp_path / "rooms" / name, response(0.3))
    halves = [[r.name[0] for r in surroundings.read_rooms(tmp_path / "rooms", RATE, h)] for h in ("train", "test")]
    assert all(halves) and not set(halves[0]) & set(halves[1]) and sum(map(len, halves)) == 12
    for length, name in enumerate(["dog/1-77-A.wav", "dog/2-78-A.wav", "crowd.wav"], 1):
        write(tmp_path / "noise" / name, np.pad(np.ones(100 * length), 50))
    lengths = {h: sorted(map(len, surroundings.read_noises(tmp_path / "noise", RATE, h))) for h in ("train", "test")}
    assert lengths == {"train": [100], "test": [200, 300]}


def test_every_talker_is_heard_and_all_lie_at_the_level_asked_for():
    talkers = [[tone(hz), 100 * tone(hz)] for hz in (500, 1000, 1500)]
    speech = 300 * np.tile(tone(200), 3)
    others = surroundings.chatter(talkers, len(speech), None, np.random.default_rng(0))
    added = surroundings.mixed(speech, others, 10) - speech
    assert added.var() == pytest.approx(speech.var() / 10, rel=1e-3)
    power = np.abs(np.fft.rfft(added)) ** 2
    shares = [power[3 * hz - 30 : 3 * hz + 30].sum() / power.sum() for hz in (500, 1000, 1500)]
    assert min(shares) > 0.01 and sum(shares) > 0.95


def test_a_talker_speaks_forwards():
    sound = surroundings.chatter([[np.arange(100, dtype=np.float32)]], 1000, None, np.random.default_rng(0))
    assert np.mean(np.diff(sound) > 0) > 0.98


@pytest.mark.parametrize(("samples", "cause"), [(np.zeros(900), "is silent"), (np.eye(1, 900)[0], "has no echo")])
def test_what_is_no_response_is_refused_by_name(tmp_path, samples, cause):
    write(tmp_path / "odd.wav", samples)
    with pytest.raises(InputError, match=f"odd.wav: {cause}"):
        surroundings.read_rooms(tmp_path, RATE)


def test_a_folder_without_recordings_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no recording"):
        surroundings.read_noises(tmp_path, RATE)


def test_a_public_collection_is_taken_from_an_archive_in_the_layout_of_github(tmp_path, monkeypatch):
    public = PUBLIC_SOUNDS["ir-library"]
    for name in ("Rooms/Old Home/hall", "Rooms/College House/office", "Plates/Old Home/plate"):
        write(tmp_path / "served" / f"IR-Library-{public.commit}" / f"{name}.wav", response(0.3))
    served = shutil.make_archive(tmp_path / "archive", "gztar", tmp_path / "served")
    monkeypatch.setattr("smallvoice.corpora.download.download", lambda _, target, **__: shutil.copy(served, target))
    halves = [public.files(half, tmp_path / "corpus", tmp_path) for half in ("train", "test")]
    assert [[path.stem for path in half] for half in halves] == [["hall"], ["office"]]
