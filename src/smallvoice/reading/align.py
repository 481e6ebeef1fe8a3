"""Recordings and their transcripts into the times of words and phones, with what speaks against them."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from smallvoice.audio.damage import Gap
from smallvoice.base.errors import abridged
from smallvoice.io.textgrid import Interval
from smallvoice.model.time_axis import TimeAxis
from smallvoice.quality.faults import Sound
from smallvoice.quality.measure import measure
from smallvoice.reading.adapting import AdaptedRecording, adapted_recordings
from smallvoice.reading.attempts import Aside, Attempt, Reading, align_runs, follow
from smallvoice.reading.keeping import LEAST_WORD, with_every_word
from smallvoice.reading.missing import lost_words, touches
from smallvoice.reading.passage import Passage
from smallvoice.reading.tracking import WordRun, in_text_order
from smallvoice.recognition.chain import Chain
from smallvoice.recognition.model_file import ModelFile, Waveforms
from smallvoice.recognition.vocabulary import Transcripts

POOR_FIT = "the speech does not fit the transcript"
SILENT = "the recording is digital silence"
NOT_HEARD = "none of the transcript's words was heard; check that it belongs to this recording"
_UNHEARD = {False: "not read", True: "not heard, so the times are a guess"}  # by whether the words are kept
_LOST = "no times where the sound is missing"
_STRETCH = 0.3  # seconds, over which the worst fit is taken
_POOR_WORD, _POOR_MEAN = 0.05, 0.35  # scores
_TRUSTED_WORD = 0.2  # the least score of a word whose times are trusted
_MOVED = 0.05  # seconds by which such a word may give way to words that were not heard
_MOSTLY = 0.75  # of the words. If more are in doubt, those that seem well heard are mostly chance matches.
_AT_EDGE = 0.05  # seconds from an end of the sound
_SHORT = 30.0  # seconds of a recording that can hold nothing much but its transcript
_LISTED = 3  # places, in one doubt


@dataclass
class Aligned:
    words: list[Interval] = field(default_factory=list)  # spelt as in the transcript
    positions: list[int] = field(default_factory=list)  # of those words, among the transcript's tokens
    phones: list[Interval] = field(default_factory=list)
    guessed: dict[str, str] = field(default_factory=dict)  # the words whose phones are a guess, with those phones
    unspoken: list[str] = field(default_factory=list)  # the stretches of the transcript that have no times
    fit: float | None = None  # the aligned states' log likelihood less the best states', for each frame of sound
    worst_fit: float | None = None  # the same over the worst 0.3 s
    worst_at: float | None = None  # seconds
    warp: float | None = None
    failure: str | None = None  # why there are no times
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # fallbacks in the normalisation, and corrected times
    is_automatic: bool = False  # whether the transcript is a recogniser's
    doubtful: list[int] = field(default_factory=list)  # the places in `words` of those with untrusted times
    spoken: list[str] = field(default_factory=list)  # for each phone, its word in the spoken form that the audio chose
    keeps_words: bool = False  # whether the words that were not heard have times too
    scores: list[float] = field(default_factory=list)  # for each word, the probability that it was said as written
    asides: list[Aside] = field(default_factory=list)  # repetitions, and speech that the transcript lacks
    may_be_cut: bool = False  # whether a word at an end of the sound fits poorly
    sound: Sound | None = None  # None if the recording was not listened to


def align_speaker(
    model_file: ModelFile,
    chain: Chain,
    waveforms: Waveforms,
    transcripts: Transcripts,
    keep_words: bool = False,
    gaps: Mapping[str, Sequence[Gap]] | None = None,
) -> dict[str, Aligned]:
    """Normalise the speaker by the chain, from the transcripts, and align each. The model must have their words.

    `gaps` say where an utterance's sound is missing, in seconds from its start.
    """
    passages, results = {key: Passage(transcripts.tokens[key], model_file, "transcript") for key in waveforms}, {}
    frontend = model_file.acoustic.frontend
    for key, recording in adapted_recordings(model_file, chain, waveforms, passages):
        result = _align(recording, passages[key], transcripts.guessed, keep_words, (gaps or {}).get(key, ()))
        result.warp, result.notes = None if result.failure else recording.warp, recording.notes
        result.sound = measure(waveforms[key], frontend.sample_rate, frontend.top_hz)
        results[key] = result
    return results


def _align(
    recording: AdaptedRecording, passage: Passage, guessed: Set[str], keep_words: bool, gaps: Sequence[Gap]
) -> Aligned:
    tokens, times = passage.tokens, recording.speech.times
    if not times.frames:
        return Aligned(failure=SILENT)
    reading, lost = _without_lost_words(_heard(recording, passage, may_force=not gaps), len(tokens), gaps)
    heard = words = in_order(reading.attempts)
    failure = _failure(times, passage) if tokens and not heard else None
    if failure and (lost or not keep_words or LEAST_WORD * len(tokens) > times.frames * times.step):
        return Aligned(failure=failure)
    repeats = _repeats(reading, heard)
    if keep_words and len(heard) + len(lost) < len(tokens):
        reading = with_every_word(recording, passage, reading, heard, lost)
        words = [each for each in reading.attempts if not touches((each.start, each.end), gaps)]
        lost = set(range(len(tokens))) - {each.token for each in words}
    unheard = _stretches(set(range(len(tokens))) - lost - {each.token for each in heard}, passage)
    result = _timed(words, passage, guessed)
    result.asides = sorted([*repeats, *reading.asides])
    result.unspoken = _stretches(set(range(len(tokens))).difference(result.positions), passage)
    result.keeps_words, result.may_be_cut = keep_words, _may_be_cut(heard, times)
    result.doubts = [
        *filter(None, [failure]),
        *_naming(_LOST, _stretches(lost, passage)),
        *_misreadings(heard, passage),
        *_naming(_UNHEARD[keep_words], unheard),
        *_further_doubts(repeats, reading.asides, words, passage),
    ]
    result.doubtful = _doubtful(words, heard, passage) if result.doubts else []
    if result.phones or not tokens:
        _measure_fit(result, reading, recording, passage.model_file.acoustic.topology.is_silence)
    return result


def _heard(recording: AdaptedRecording, passage: Passage, *, may_force: bool) -> Reading:
    """Return the reading that the search finds. In a short recording that it cannot follow, all words are forced."""
    reading, times = follow(recording, passage), recording.speech.times
    is_short = times.frames <= times.frames_in(_SHORT)
    if may_force and is_short and passage.tokens and reading.asides and _fits_poorly(reading.attempts):
        # Somebody speaks, and it may be a child whom the model cannot follow at all.
        forced = align_runs(recording, passage, [WordRun(range(len(passage.tokens)), 0, times.frames)])
        return forced if forced.attempts else reading
    return reading


def _without_lost_words(reading: Reading, count: int, gaps: Sequence[Gap]) -> tuple[Reading, set[int]]:
    """Return the reading without the stumps of speech beside its gaps, and the tokens that fell into them."""
    if not gaps:
        return reading, set()
    spans = {each.token: (each.start, each.end) for each in in_order(reading.attempts) if not each.is_stand_in}
    lost = lost_words([spans.get(token) for token in range(count)], gaps)
    attempts = [e for e in reading.attempts if e.token not in lost and not touches((e.start, e.end), gaps)]
    return replace(reading, attempts=attempts, asides=[e for e in reading.asides if not touches(e, gaps)]), lost


def _timed(words: Sequence[Attempt], passage: Passage, guessed: Set[str]) -> Aligned:
    sounded = [each for each in words if each.phones[0].label]
    result = Aligned(
        words=[Interval(each.start, each.end, passage.tokens[each.token].written) for each in words],
        positions=[each.token for each in words],
        phones=[phone for each in sounded for phone in each.phones],
        spoken=[word for each in sounded for word in each.spoken],
        scores=[each.score for each in words],
    )
    for each in sounded:
        for word, pairs in groupby(zip(each.spoken, each.phones, strict=True), key=lambda pair: pair[0]):
            if word in guessed:
                result.guessed.setdefault(word, " ".join(phone.label for _, phone in pairs))
    return result


def _stretches(tokens: Set[int], passage: Passage) -> list[str]:
    """Return the text of each series of these tokens."""
    series = groupby(range(len(passage.tokens)), key=tokens.__contains__)
    return [" ".join(passage.tokens[n].written for n in own) for is_among, own in series if is_among]


def _naming(doubt: str, stretches: Sequence[str]) -> list[str]:
    return [f"{doubt}: {abridged(list(map(_opening, stretches)), _LISTED)}"] if stretches else []


def in_order(attempts: Sequence[Attempt]) -> list[Attempt]:
    """Return the most attempts that follow the text. Of a phrase that is read twice, they are the second."""
    return [attempts[place] for place in in_text_order([each.token for each in attempts])]


def _repeats(reading: Reading, kept: Sequence[Attempt]) -> list[Aside]:
    counted = set(map(id, kept))
    series = groupby(reading.attempts, key=lambda each: id(each) in counted)
    return [Aside(own[0].start, own[-1].end) for own in (list(own) for is_counted, own in series if not is_counted)]


def _doubtful(words: Sequence[Attempt], heard: Sequence[Attempt], passage: Passage) -> list[int]:
    """Return the places of the words whose times are not to be trusted, in an alignment that is in doubt."""
    by_token = {each.token: each for each in heard}

    def is_trusted(word: Attempt) -> bool:
        first = by_token.get(word.token)
        if not first or first.is_stand_in or not _has_phones(word, passage):
            return False
        return first.score >= _TRUSTED_WORD and max(abs(word.start - first.start), abs(word.end - first.end)) < _MOVED

    places = [place for place, word in enumerate(words) if not is_trusted(word)]
    return list(range(len(words))) if len(places) > _MOSTLY * len(words) else places


def _has_phones(word: Attempt, passage: Passage) -> bool:
    return all(each in passage.model_file.acoustic.lexicon for each in word.spoken)


def _may_be_cut(words: Sequence[Attempt], times: TimeAxis) -> bool:
    return any(
        min(each.start, times.seconds(times.frames) - each.end) < _AT_EDGE and each.score < _TRUSTED_WORD
        for each in words
    )


def _fits_poorly(attempts: Sequence[Attempt]) -> bool:
    return not attempts or bool(np.mean([each.score for each in attempts]) < _POOR_MEAN)


def _failure(times: TimeAxis, passage: Passage) -> str:
    least = passage.least_frames(0, len(passage.tokens))
    if least <= times.frames:
        return NOT_HEARD
    needed = f"{len(passage.tokens)} words need {least * times.step:.1f} s at least"
    return f"{needed}, and the recording has {times.frames * times.step:.1f} s; check the transcript"


def _misreadings(kept: Sequence[Attempt], passage: Passage) -> list[str]:
    scored = [each for each in kept if _has_phones(each, passage)]
    if scored and _fits_poorly(scored):
        return [POOR_FIT]
    poor = [each for each in scored if each.score < _POOR_WORD]
    named = [f"{passage.tokens[each.token].written} at {each.start:.1f} to {each.end:.1f} s" for each in poor]
    return [f"perhaps misread: {abridged(named, _LISTED)}"] if poor else []


def _further_doubts(
    repeats: Sequence[Aside], asides: Sequence[Aside], kept: Sequence[Attempt], passage: Passage
) -> list[str]:
    def places(spans: Sequence[Aside]) -> str:
        return abridged([f"{start:.1f} to {end:.1f} s" for start, end in spans], _LISTED)

    lexicon, doubts = passage.model_file.acoustic.lexicon, []
    if repeats:
        doubts.append(f"a repetition is left out: {places(repeats)}")
    if asides:
        doubts.append(f"speech that is not in the transcript: {places(asides)}")
    if unknown := list(dict.fromkeys(word for each in kept for word in each.spoken if word and word not in lexicon)):
        doubts.append(f"no pronunciation for {' '.join(unknown)}")
    return doubts


def _opening(text: str) -> str:
    words = text.split()
    return f'"{text}"' if len(words) <= 12 else f'"{" ".join(words[:6])}" and the next {len(words) - 6} words'


def _measure_fit(result: Aligned, reading: Reading, recording: AdaptedRecording, is_silence: np.ndarray) -> None:
    """Fill in the result's figures of fit. Where there is other speech, the transcript is taken to have silence."""
    shortfalls, times = reading.shortfalls.copy(), recording.speech.times
    for aside in reading.asides:
        if frames := times.between(aside.start, aside.end)[: times.frames_in(_SHORT)]:
            log_likelihoods = recording.scores.of(frames).log_likelihoods
            shortfalls[frames] = log_likelihoods[:, is_silence].max(axis=1) - log_likelihoods.max(axis=1)
    width = min(times.frames_in(_STRETCH), len(shortfalls))
    stretches = np.convolve(np.nan_to_num(shortfalls), np.full(width, 1 / width), "valid")
    result.fit = round(float(np.nansum(shortfalls) / max(np.isfinite(shortfalls).sum(), 1)), 2)
    result.worst_fit = round(float(stretches.min()), 2)
    result.worst_at = round(times.seconds(int(stretches.argmin()) + width / 2), 2)
