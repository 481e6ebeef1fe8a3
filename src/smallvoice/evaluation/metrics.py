"""The metrics of the tasks. Each is a statistic of its observations, with an interval over speakers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from smallvoice.scoring.significance import ENOUGH_TO_DRAW, FEWEST_TO_DRAW, stretch_for_few

_DRAWS = 1000
_BINS = 10
AGES = {"to_7": (8, "up to 7"), "8_to_10": (11, "8 to 10"), "11_to_15": (16, "11 to 15"), "adult": (np.inf, "from 16")}
SNRS = {"clean": None, "noisy": 5.0, "drowned": 0.0}  # dB
PLANTED_WORDS = {
    "skip": "a word that was not said is marked",
    "substitution": "a word in whose place another was said",
    "near_miss": "one that differs from what was said in one phone",
}
CUES = {
    "exact": "right times, as segments",
    "right": "right times, as hints",
    "late": "times 1 s late",
    "early": "times 1 s early",
    "drifting": "times that drift by 1.5 s",
    "scattered": "each turn up to 1 s out",
    "short": "turns half as long",
}


class Observation(NamedTuple):
    speaker: str
    utt: str
    metric: str
    value: float
    reference: float = 0.0  # the label, for a statistic that compares the value with one


class Metric(NamedTuple):
    statistic: Callable[[np.ndarray, np.ndarray], float]  # of the values and their references; NaN where undefined
    unit: str
    meaning: str


def _mean(values: np.ndarray, references: np.ndarray) -> float:
    return float(values.mean())


def _percentage(values: np.ndarray, references: np.ndarray) -> float:
    return float(100 * values.mean())


def correlation(values: np.ndarray, references: np.ndarray) -> float:
    """Return Pearson's correlation."""
    return float(np.corrcoef(values, references)[0, 1]) if np.ptp(values) and np.ptp(references) else np.nan


def calibration_error(probabilities: np.ndarray, right: np.ndarray) -> float:
    """Return the expected calibration error (Naeini et al. 2015), over bins of equal width."""
    bins = np.minimum((_BINS * probabilities).astype(int), _BINS - 1)
    return float(np.abs(np.bincount(bins, probabilities - right)).sum() / len(right))


def area_under_roc(values: np.ndarray, right: np.ndarray) -> float:
    """Return the chance that a right word has a higher value than a wrong one. A tie counts as half."""
    good, bad = values[right > 0], np.sort(values[right == 0])
    if not (len(good) and len(bad)):
        return np.nan
    return float((np.searchsorted(bad, good, "left") + np.searchsorted(bad, good, "right")).mean() / (2 * len(bad)))


def _share(meaning: str) -> Metric:
    return Metric(_percentage, "%", meaning)


def _boundary_metrics(unit: str) -> dict[str, Metric]:
    return {
        f"{unit}_within_25": _share(f"{unit} boundaries within 25 ms"),
        f"{unit}_within_50": _share(f"{unit} boundaries within 50 ms"),
        f"{unit}_error": Metric(_mean, "ms", f"mean error of {unit} boundaries"),
        f"{unit}_start_error": Metric(_mean, "ms", f"mean error of a {unit}'s start"),
        f"{unit}_end_error": Metric(_mean, "ms", f"mean error of a {unit}'s end"),
        f"{unit}_untimed": _share(f"{unit}s that get no times"),
    }


def _weak_metrics(percent: int) -> dict[str, Metric]:
    return {
        f"weak_{percent}_refused": _share(f"a reading with {percent}% of the words right gets no mark"),
        f"weak_{percent}_error": Metric(_mean, "points", f"mean error of the accuracy, with {percent}% right"),
        f"weak_{percent}_bias": Metric(_mean, "points", f"bias of the accuracy, with {percent}% right"),
    }


def _kept_metrics(sound: str) -> dict[str, Metric]:
    level = "no noise" if SNRS[sound] is None else f"SNR {SNRS[sound]:g} dB"
    meanings = {
        "dropped": "words that get no times",
        "unkept": "the same with --keep-words",
        "marked": "words that it marks",
        "unmarked_land": "unmarked words that land rightly",
        "marked_land": "marked words that do",
        "regained_land": "words that only --keep-words times, and that do",
    }
    return {f"{sound}_{name}": _share(f"{level}: {meaning}") for name, meaning in meanings.items()}


_RATES = {
    "fluent": "a fluent reader",
    "weak": "a weak reader",
    "stuck": "a reader who is stuck",
    "restarted": "a reader who begins again",
    "retold": "a reader who then talks",
}
_OF_SESSIONS = {
    **_weak_metrics(30),
    **_weak_metrics(50),
    "weak_words_error": Metric(_mean, "words", "mean error of the number of words that a weak reader attempted"),
    "weak_wrong_counted": _share("a weak reader's wrong word is counted as an error"),
    "weak_false_error": _share("a weak reader's well-read word is not marked correct"),
    "fluent_false_error": _share("a fluent reader's well-read word is not marked correct"),
    "reading_refused": _share("a clear reading of a passage, with most words right, gets no mark"),
    **{f"{kind}_rate_error": Metric(_mean, "wcpm", f"mean error of the rate of {who}") for kind, who in _RATES.items()},
    "half_credited": _share("a word that is only half said is credited"),
    "half_then_full_credited": _share("a word that is half said, and then in full, is credited"),
    "sounded_credited": _share("a word that is only sounded out is credited"),
    "sounded_then_full_credited": _share("a word that is sounded out, and then said, is credited"),
    "half_as_sounds": _share("a false start is shown as sounds"),
    "sounded_as_sounds": _share("sounding out is shown as sounds"),
    "inserted_as_sounds": _share("a whole inserted word is shown as sounds"),
    "substituted_as_sounds": _share("a whole wrong word is shown as sounds"),
    "ending_badly_wrong_counted": _share("a wrong word at the end is counted as an error"),
    "skipping_wrong_counted": _share("a word of a skipped line is counted as an error"),
    "unread_marked": _share("another passage, or noise, gets a mark"),
    "other_passage_marked": _share("another passage gets a mark"),
    "noise_marked": _share("noise gets a mark"),
    "silence_marked": _share("silence gets a mark"),
    "other_passage_named": _share("another passage is called another text"),
    "noise_named": _share("noise is called poor sound, or silence"),
    "silence_named": _share("silence is called silence"),
    "loud_noise_named": _share("a reading in loud noise is refused for its poor sound"),
    "loud_noise_misleading": _share("a reading in loud noise gets a mark that is over 15 points wrong"),
    "mild_noise_refused": _share("a reading in mild noise gets no mark"),
    "list_refused": _share("a list gets no mark"),
    "list_wrong_counted": _share("a wrong word of a list is counted as an error"),
    "list_false_error": _share("a well-read word of a list is not marked correct"),
    "card_wrong_counted": _share("a wrong word on a card is counted as an error"),
    "card_false_error": _share("a well-read word on a card is not marked correct"),
}


def _sound_metrics(kind: str, who: str) -> dict[str, Metric]:
    meanings = {
        "unmarked": f"{who} gets no mark",
        "wronged_strictly": f"{who}: well-read words not marked correct, without the benefit of the doubt",
        "wronged": "the same with it",
        "spared": "the difference",
        "found_strictly": f"{who}: misreadings counted as errors, without the benefit of the doubt",
        "found": "the same with it",
        "passed": "misreadings credited, and not shown as doubtful",
        "doubtful": "all words that are shown as doubtful",
    }
    return {f"{kind}_{name}": _share(meaning) for name, meaning in meanings.items()}


_OF_SOUND = {
    "sound_warned": _share("a reading is warned of"),
    "sound_named": _share("its fault is among those named"),
    "halting_warned": _share("a weak reader who halts is warned of"),
    "stuck_warned": _share("a reader who is stuck for most of a minute"),
    "turns_warned": _share("a reader with whom an adult takes turns"),
    "near_warned": _share("a reader at 0.5 m in a quiet classroom"),
    **_sound_metrics("slipping", "a good reader"),
    **_sound_metrics("weak", "a weak reader"),
}
_PARTNERS = {
    "man": "with a man",
    "woman": "with a young woman",
    "lively": "with a young woman at a raised pitch, in a room",
    "young": "the same, for children up to 7",
    "sampled": "the same, for all, with --adult",
}
_TURNS = {
    "child_right": "the child's turns found",
    "adult_right": "the adult's",
    "wrong": "turns given the wrong voice",
}
_ALONE = {"right": "turns named rightly", "wrong": "named wrongly", "split": "recordings split into child and adult"}
_OF_VOICES = {
    **{f"{kind}_{name}": _share(f"{who}: {what}") for kind, who in _PARTNERS.items() for name, what in _TURNS.items()},
    **{
        f"{kind}_alone_{name}": _share(f"{who} alone: {what}")
        for kind, who in (("child", "a child"), ("adult", "a young woman"))
        for name, what in _ALONE.items()
    },
    **{f"teenager_{name}": _share(f"a teenager alone: turns called {name}") for name in ("child", "adult", "unsure")},
}
WAYS = {"unheeded": "with --one-voice", "heeded": "without options", "sampled": "with --adult"}
_ADULTS = {"woman": "a woman", "raised": "a woman with raised pitch", "man": "a man"}
_SUPPLIED = {"item": "word in a list", "word": "word in a passage", "sentence": "sentence in a passage"}
_OF_TOLD = {
    **{
        f"{style}_{what}": _share(f"credited: the {where} of {who}")
        for style, who in _ADULTS.items()
        for what, where in _SUPPLIED.items()
    },
    "echoed": _share("an adult's word that the child echoes is credited"),
    "named": _share("an adult's word is marked as told"),
    "unnoticed": _share("an adult's word is credited, and nothing says unsure"),
    "confirmed": _share("a child's word that an adult repeats is credited"),
    "after_talk": _share("a child's word after an adult's talk is credited"),
    "talk_inserted": _share("an adult's talk is taken for the child's"),
    "rate_error": Metric(_mean, "wcpm", "mean error of the rate of a child who is helped"),
    "lost_young": _share("own words lost, up to the age of 12"),
    "lost_alone_young": _share("own words lost, up to 12, alone"),
    "lost_helped_young": _share("own words lost, up to 12, with an adult"),
    "lost_alone_older": _share("own words lost, from 13, alone"),
    "lost_helped_older": _share("own words lost, from 13, with an adult"),
    "lost_learner": _share("own words lost by an adult who reads alone"),
    "false_error": _share("a child's right word is not marked correct"),
    "flagged": _share("a child's right word is marked unsure"),
    "unsure_young": _share("the voices are unsure, up to the age of 12"),
    "unsure_older": _share("the voices are unsure, from 13"),
    "unsure_learner": _share("the voices are unsure, where an adult reads alone"),
}
METRICS = {
    "right": _share("recognised words that are right"),
    "confidence": Metric(_mean, "%", "their mean confidence"),
    "confidence_ece": Metric(calibration_error, "", "expected calibration error of the confidence"),
    "confidence_auc": Metric(area_under_roc, "", "area under its ROC curve"),
    "wordless": _share("recordings that get no words"),
    "poor_fit": _share("recordings that are said to fit the model very badly"),
    **_boundary_metrics("word"),
    **_boundary_metrics("phone"),
    **{name: metric for sound in SNRS for name, metric in _kept_metrics(sound).items()},
    **{f"{kind}_marked": _share(meaning) for kind, meaning in PLANTED_WORDS.items()},
    **{f"{kind}_cue_timed": _share(f"{times}: words within 100 ms") for kind, times in CUES.items()},
    **{f"{kind}_cue_strayed": _share(f"{times}: words put outside their turn") for kind, times in CUES.items()},
    "true_doubted": _share("the true transcript is doubted"),
    "skip_doubted": _share("a transcript is doubted if a word was skipped"),
    "substitution_doubted": _share("if a word was replaced by a random one"),
    "near_miss_doubted": _share("if by one that differs in one phone"),
    "insertion_doubted": _share("if a word was inserted"),
    "other_text_doubted": _share("if it is another sentence"),
    "skip_found": _share("a skipped word is found"),
    "skip_named": _share("a skipped word is called skipped"),
    "substitution_found": _share("a word replaced by a random one is found"),
    "substitution_named": _share("such a word is called substituted"),
    "near_miss_found": _share("a word replaced by one that differs in one phone is found"),
    "near_miss_named": _share("such a near miss is called substituted"),
    "insertion_found": _share("an inserted word is found"),
    "miscue_refused": _share("a reading with one of those miscues is refused"),
    "other_text_refused": _share("a reading of another sentence is refused"),
    "true_refused": _share("a reading of the true text is refused"),
    "false_insertion": _share("a well-read sentence gets an insertion, or is refused"),
    "false_error": _share("a well-read word is not marked correct"),
    **{f"false_error_{name}": _share(f"the same at ages {ages}") for name, (_, ages) in AGES.items()},
    "misread_found": _share("a word that the experts found misread is found"),
    "score_correlation": Metric(correlation, "", "correlation of the score with the experts' mean"),
    "score_ece": Metric(calibration_error, "", "expected calibration error of the score"),
    "correct_words": Metric(_mean, "words", "true number of correct words in a passage"),
    "correct_error": Metric(_mean, "words", "mean error of that number"),
    "correct_bias": Metric(_mean, "words", "its bias"),
    "rate": Metric(_mean, "wcpm", "true words correct per minute"),
    "rate_error": Metric(_mean, "wcpm", "mean error of that rate"),
    "repetition_found": _share("a sentence that is read twice is found"),
    "passage_refused": _share("a reading of the true passage is refused"),
    "other_passage_refused": _share("a reading of another passage is refused"),
    **_OF_SESSIONS,
    **_OF_SOUND,
    **_OF_VOICES,
    **{
        f"{way}_{name}": each._replace(meaning=f"{how}: {each.meaning}")
        for way, how in WAYS.items()
        for name, each in _OF_TOLD.items()
    },
}


def summarise(observations: Iterable[Observation]) -> Iterator[tuple[object, ...]]:
    """Yield a row of accuracy.tsv for each metric that was observed. What is undefined is None."""
    groups: dict[str, dict[str, list[tuple[float, float]]]] = {name: {} for name in METRICS}
    for each in sorted(observations):
        groups[each.metric].setdefault(each.speaker, []).append((each.value, each.reference))
    for name, metric in METRICS.items():
        if speakers := [np.array(own, float) for own in groups[name].values()]:
            figures = metric.statistic(*np.concatenate(speakers).T), *_interval(metric, speakers)
            rounded = (None if np.isnan(each) else round(each, 4) for each in figures)
            yield name, sum(map(len, speakers)), *rounded, metric.unit, metric.meaning


def _interval(metric: Metric, speakers: Sequence[np.ndarray]) -> list[float]:
    """Return the 95% percentile interval of a bootstrap over speakers. If they all fare alike, it tells nothing.

    With few speakers it is stretched to the width of Student's.
    """
    if len(speakers) < FEWEST_TO_DRAW:
        return [np.nan, np.nan]
    draws = np.random.default_rng(0).integers(len(speakers), size=(_DRAWS, len(speakers)))
    values = np.array([metric.statistic(*np.concatenate([speakers[n] for n in draw]).T) for draw in draws])
    ends = np.nanpercentile(values, [2.5, 97.5]).tolist() if np.isfinite(values).any() else [0, 0]
    if np.isclose(*ends):
        return [np.nan, np.nan]
    if len(speakers) >= ENOUGH_TO_DRAW:
        return ends
    value = metric.statistic(*(pooled := np.concatenate(speakers)).T)
    least = 0 if min(pooled[:, 0].min(), np.nanmin(values)) >= 0 else -np.inf if metric.unit else -1
    stretched = value + stretch_for_few(len(speakers)) * (np.array(ends) - value)
    return np.clip(stretched, least, {"%": 100, "": 1}.get(metric.unit, np.inf)).tolist()
