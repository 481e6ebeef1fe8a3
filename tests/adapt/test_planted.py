"""What sets each rapid stage apart: a planted truth that it recovers, and that the stage it builds on does not.

A truth is planted in the speech, or by spoiling a model that suits the speech. The transcripts are known.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from helpers import speaker_of
from smallvoice.adapt.reference import make_reference, profile
from smallvoice.adapt.registry import make_stage
from smallvoice.corpora.digit_sounds import DIGITS
from smallvoice.corpora.synthesiser import draw_voice, synthesise
from smallvoice.frontend.cepstral_warp import channel_matrix, peak_matrix
from smallvoice.frontend.mfcc import cepstral_matrix
from smallvoice.model.phone_classes import gaussians_of
from smallvoice.recognition.chain import Chain, Supervision

FRONT, BACK = ("THREE", "SIX", "EIGHT", "SEVEN", "NINE"), ("ZERO", "ONE", "TWO", "FOUR", "FIVE", "OH")
MAN = replace(draw_voice(30, "m", np.random.default_rng(0)), scale=1.0, accent=(1, 1, 1), variability=0.01)


def say(words, times, first=0, **voice):
    return {
        f"{words[0]}-{n}": (words, synthesise(words, replace(MAN, **voice), np.random.default_rng(n), snr_db=22))
        for n in range(first, first + times)
    }


def say_all(times, **voice):
    return say(FRONT, times, **voice) | say(BACK, times, **voice)


def words_of(spoken):
    return {key: words for key, (words, _) in spoken.items()}


def adapt(model, spoken, name, **settings):
    """The state and the Gaussians after a stage, which takes those of the settings that it has."""
    known = {key: value for key, value in settings.items() if key in type(make_stage(name, {})).model_fields}
    speaker, chain = speaker_of(model, spoken), Chain([make_stage(name, {name: known})], list)
    state = chain.run(speaker, speaker.initial_state(), Supervision(transcripts=words_of(spoken)))
    return state, speaker.mixtures(state)


def ratios_of(model, state, words):
    """For each Gaussian of the words, the linear warp that comes nearest to what the state does with it."""
    grid, gaussians = np.arange(0.8, 1.4, 0.005), gaussians_of(model, words)
    ratios = np.ones(len(gaussians))
    if state.mean_transforms:
        transform, matrices = state.mean_transforms[0], [peak_matrix(model.frontend, [1], [each]) for each in grid]
        nearest = np.square(transform.matrices[:, None, :13, :13] - matrices).sum(axis=(2, 3)).argmin(axis=1)
        ratios = grid[nearest[transform.classes[gaussians]]]
    return ratios / state.typical_adjustment.warp


def distance(model, found, truth, words=FRONT + BACK):
    """The mean squared difference of the words' static means, in variances."""
    return (np.square(found - truth) / model.mixtures.variances)[gaussians_of(model, words), :13].mean()


def spoilt(model, **arrays):
    return replace(model, mixtures=replace(model.mixtures, **arrays))


def only(stage, parent, recovers):
    assert recovers(stage), f"{stage} misses the planted truth"
    assert not recovers(parent), f"{parent} recovers it too"


@pytest.fixture(scope="module")
def plain():
    return say_all(5)


@pytest.fixture(scope="module")
def model(word_model, plain):
    """Its reference is the voice that the tests change, so that every ratio is the planted one."""
    speaker = speaker_of(word_model, plain)
    measured = profile(speaker, speaker.initial_state().supervised_by(words_of(plain)))
    return replace(word_model, reference=make_reference([measured]))


@pytest.fixture(scope="module")
def two_scales():
    return say(FRONT, 5, scale=1.25) | say(BACK, 5, scale=1.1)


@pytest.mark.parametrize(("scale", "pitch"), [(1.25, 115), (1.0, 260)])
@pytest.mark.parametrize("stage", ["f3warp", "peaks"])
def test_the_scale_is_found_without_words_and_whatever_the_pitch(model, stage, scale, pitch):
    wordless = {key: ((), samples) for key, (_, samples) in say_all(2, scale=scale, pitch=pitch).items()}
    assert ratios_of(model, adapt(model, wordless, stage)[0], FRONT) == pytest.approx(scale, rel=0.03)


def test_the_exact_map_moves_energies_and_not_their_logarithms(model, plain):
    transform = cepstral_matrix(model.frontend, model.frontend.filters).astype(float)
    # One sharp resonance for each Gaussian, over a flat spectrum that normalisation has taken away.
    channels = np.arange(model.frontend.filters)
    centres = np.resize(channels[6:20], len(model.mixtures.means))
    spectra = 8 * np.exp(-0.5 * ((channels - centres[:, None]) / 2) ** 2) @ transform @ np.linalg.pinv(transform)
    moved = channel_matrix(model.frontend, 1.2)
    means, truth = model.mixtures.means.copy(), model.mixtures.means.copy()
    means[:, :13], truth[:, :13] = spectra @ transform, np.log(np.exp(spectra) @ moved.T / moved.sum(1)) @ transform
    planted = replace(spoilt(model, means=means), reference=replace(model.reference, mean=np.zeros(13)))

    def recovers(stage):
        found = adapt(planted, plain, stage, f3=1.2 * float(model.reference.f3))[1]
        return distance(model, found.means, truth) < 1e-3

    only("f3warp_exact", "f3warp", recovers)


def test_peaks_adds_a_bias_for_each_class(model, plain):
    # Mean subtraction would take away a bias of all classes.
    means = model.mixtures.means.copy()
    means[:, :13] += np.outer(np.sign(means[:, 0]), np.sqrt(model.mixtures.variances[:, :13].mean(axis=0))) / 2

    def recovers(stage):
        found, truth = (adapt(each, plain, stage)[1].means for each in (spoilt(model, means=means), model))
        return distance(model, found, truth) < 0.5 * distance(model, means, model.mixtures.means)

    only("peaks", "peaks_no_bias", recovers)


def test_peaks_scales_the_variances(model, plain):
    def recovers(stage):
        models = (spoilt(model, variances=model.mixtures.variances / 2), model)
        found, truth = (adapt(each, plain, stage)[1].variances[gaussians_of(model, FRONT)] for each in models)
        return np.mean(found / truth) == pytest.approx(1, abs=0.2)

    only("peaks", "f3warp", recovers)


def test_the_first_peak_has_its_own_ratio(model):
    spoken = say_all(2, scale=1.1, accent=(1.2, 1, 1))
    planted, even = (peak_matrix(model.frontend, [500, 2500], [500 * first, 2750]) for first in (1.32, 1.1))

    def recovers(stage):
        found = adapt(model, spoken, stage)[0].mean_transforms[0].matrices[0, :13, :13]
        return np.linalg.norm(found - planted) < 0.5 * np.linalg.norm(even - planted)

    only("peaks_f1_f3", "peaks", recovers)


@pytest.mark.parametrize(("stage", "parent", "share"), [("peaks_phone", "peaks", 0.4), ("classwarp", "vtln", 0.6)])
def test_classes_of_words_have_their_own_scales(model, two_scales, stage, parent, share):
    def recovers(stage):
        state = adapt(model, two_scales, stage, classes={"front": list(FRONT), "back": list(BACK)})[0]
        front, back = (ratios_of(model, state, words).mean() for words in (FRONT, BACK))
        return share < np.log(front / back) / np.log(1.25 / 1.1) < 1.2 and 1.07 < back < front < 1.28

    only(stage, parent, recovers)


@pytest.mark.parametrize("parent", ["peaks", "peaks_phone"])
def test_sounds_within_a_word_have_their_own_scales(model, parent, monkeypatch):
    # Front sounds, whose F2 is high, rise. The others fall.
    for word, sounds in DIGITS.items():
        factors = [1.08 if sound.formants[1] > 1600 else 0.95 for sound in sounds]
        changed = [s._replace(formants=tuple(np.multiply(s.formants, f))) for s, f in zip(sounds, factors, strict=True)]
        monkeypatch.setitem(DIGITS, word, changed)
    spoken = say_all(5, scale=1.15)

    def recovers(stage):
        # ZERO begins with its only front vowel, and a Gaussian's number rises with its state.
        early, _, late = np.array_split(ratios_of(model, adapt(model, spoken, stage)[0], ["ZERO"]), 3)
        return early.mean() / late.mean() > 1.03

    only("peaks_mixture", parent, recovers)


def test_psat_undoes_what_no_warp_does(model, plain):
    # Neighbouring cepstra are turned into each other.
    turn = np.kron(np.eye(3), np.eye(13) + 0.25 * (np.eye(13, k=1) - np.eye(13, k=-1)))
    means, speech = model.mixtures.means.copy(), gaussians_of(model, FRONT + BACK)
    means[speech] = means[speech] @ turn.T

    def recovers(stage):
        found, truth = (adapt(each, plain, stage)[1].means for each in (spoilt(model, means=means), model))
        return distance(model, found, truth) < 0.22 * distance(model, means, model.mixtures.means)

    only("psat", "peaks_mixture", recovers)


def test_map_moves_one_word_alone(model, plain):
    means, six = model.mixtures.means.copy(), gaussians_of(model, ["SIX"])
    means[six] += np.sqrt(model.mixtures.variances[six]) / 2

    def recovers(stage):
        found, truth = (
            adapt(each, plain, stage, prior_frames=1)[1].means for each in (spoilt(model, means=means), model)
        )
        return distance(model, found, truth, ["SIX"]) < 0.03 and distance(model, found, truth, BACK) < 0.002

    only("map", "mllr", recovers)


@pytest.mark.parametrize(("stage", "scale"), [("bias", 1.0), ("warpbias", 1.2)])
def test_each_utterance_has_its_own_channel(model, stage, scale):
    [(words, samples)] = say(FRONT + BACK, 1, scale=scale).values()
    spoken = {"dull": (words, lfilter([1, 0.4], 1, samples)), "bright": (words, lfilter([1, -0.4], 1, samples))}
    speaker = speaker_of(model, spoken)

    def gap(state):
        dull, bright = speaker.features(state).values()
        return np.linalg.norm((dull - bright).mean(axis=0))

    only(stage, "vtln", lambda stage: gap(adapt(model, spoken, stage)[0]) < 0.25 * gap(speaker.initial_state()))


@pytest.mark.parametrize("parent", ["vtln", "bias"])
def test_each_utterance_has_its_own_warp(model, parent):
    spoken = say(FRONT, 2, scale=1 / 0.78) | say(FRONT, 2, first=2, scale=1 / 0.88)

    def recovers(stage):
        warps = [each.warp for each in adapt(model, spoken, stage)[0].adjustments.values()]
        return warps == pytest.approx([0.78, 0.78, 0.88, 0.88], abs=0.025)

    only("warpbias", parent, recovers)


@pytest.mark.parametrize(("low", "high"), [(0.8, 0.86), (0.86, 0.8)])
def test_low_and_high_frequencies_have_their_own_warps(model, low, high):
    # The synthesiser divides each of the 257 frequencies of its filter by the scale.
    spoken = say(FRONT + BACK, 3, scale=1 / np.linspace(low, high, 257))

    def recovers(stage):
        found = [(a.warp, a.high_warp or a.warp) for a in adapt(model, spoken, stage)[0].adjustments.values()]
        return np.mean(found, axis=0) == pytest.approx([low, high], abs=0.025)

    only("biwarp", "warpbias", recovers)
