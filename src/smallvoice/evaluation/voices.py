"""The task `diarize`: how often a turn of a spliced conversation is given to the right voice."""

import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.base.parallel import parallel_map
from smallvoice.data.dataset import Utterance
from smallvoice.evaluation import conversations
from smallvoice.evaluation.conversations import Scene, scenes, sentences_of
from smallvoice.evaluation.files import Findings
from smallvoice.evaluation.runner import Runner
from smallvoice.frontend.pitch import FRAME_SECONDS, mean_pitch
from smallvoice.voices.features import RATE
from smallvoice.voices.finding import ADULT, CHILD, UNSURE, VoiceTurn, find_voices
from smallvoice.voices.model import VoiceModel, load_voice_model, shipped_voice_model
from smallvoice.voices.sample import sample_of
from smallvoice.voices.training.cast import BROKEN_HZ, OLDEST_CHILD, OLDEST_TEENAGER
from smallvoice.voices.training.speech import Speech

_YOUNG = 7  # years
_SPLIT = 0.05  # of the speech, under the lesser of two names


def voice_of(turns: Sequence[VoiceTurn], start: float, end: float) -> str | None:
    """Return the voice that has most of the time between two moments, or None if nobody speaks then."""
    seconds = dict.fromkeys((CHILD, ADULT, UNSURE), 0.0)
    for turn in turns:
        seconds[turn.voice] += max(min(turn.end, end) - max(turn.start, start), 0)
    return max(seconds, key=seconds.__getitem__) if any(seconds.values()) else None


def _observed(scene: Scene, model: VoiceModel, age: float) -> Iterator[tuple[str, bool]]:
    sample = None if scene.sample is None else sample_of(model.listen(scene.sample, RATE), model)
    voices = find_voices(scene.sound, RATE, sample, model=model)
    for person, frames in scene.conversation.turns:
        truth = CHILD if person == conversations.CHILD else ADULT
        found = voice_of(voices.turns, frames.start * FRAME_SECONDS, frames.stop * FRAME_SECONDS)
        if age > OLDEST_CHILD:
            yield from ((f"teenager_{name}", found == name) for name in (CHILD, ADULT, UNSURE))
        else:
            is_alone, is_wrong = scene.kind.endswith("alone"), found in {CHILD, ADULT} - {truth}
            for kind in [scene.kind, *["young"] * (scene.kind == "lively" and age <= _YOUNG)]:
                yield f"{kind}_right" if is_alone else f"{kind}_{truth}_right", found == truth
                yield f"{kind}_wrong", is_wrong
    if scene.kind.endswith("alone") and age <= OLDEST_CHILD:
        seconds = [sum(t.end - t.start for t in voices.turns if t.voice == name) for name in (CHILD, ADULT, UNSURE)]
        yield f"{scene.kind}_split", min(seconds[:2]) > _SPLIT * sum(seconds)


def measure_voices(runner: Runner, folder: Path, findings: Findings) -> None:
    """Give each child of the set a woman and a man of the set to talk with. A broken voice counts as a teenager's."""
    data, groups, path = runner.data, runner.data.by_speaker(), runner.options.voice_model
    model = load_voice_model(path) if path else shipped_voice_model()
    children = [name for name in groups if data.ages.get(name, np.inf) <= OLDEST_TEENAGER]
    women, men = ([name for name in groups if name not in children and data.genders.get(name) == g] for g in "fm")
    speech_of = cache(lambda name: sentences_of(groups[name]))
    if not (children and (women := list(filter(speech_of, women)))):
        raise InputError(
            f"{folder}: the task diarize splices conversations of children and women; name a set that has both, "
            "with the children's ages in spk2age and the adults' genders in spk2gender"
        )

    def observed(own: Sequence[Utterance]) -> list[tuple[str, bool]]:
        number, rng = children.index(name := own[0].speaker), np.random.default_rng(zlib.crc32(own[0].speaker.encode()))
        if not (speech := sentences_of(own)):
            return []
        age = OLDEST_TEENAGER if _is_broken(speech) else data.ages[name]
        man = speech_of(men[number % len(men)]) if men else []
        staged = scenes(speech, speech_of(women[number % len(women)]), man, rng, is_alone=age > OLDEST_CHILD)
        return [each for scene in staged for each in _observed(scene, model, age)]

    wanted = [own for name, own in runner.speakers.items() if name in children]
    for own, found in zip(wanted, parallel_map(observed, wanted, runner.cores, unit="children"), strict=True):
        for metric, value in found:
            findings.observe(own[0], metric, value)


def _is_broken(speech: Sequence[Speech]) -> bool:
    return bool(np.median([mean_pitch(each.samples, RATE) or np.inf for each in speech]) < BROKEN_HZ)
