"""Judge the fits of a training set's transcripts, and turn the table `fit.tsv` into findings."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from smallvoice.base.errors import abridged
from smallvoice.corpora.checks.findings import NOTE, WARNING, Finding
from smallvoice.io.tables import read_tsv, write_tsv

POOR_FIT = 0.25  # of the set's median lead
MANY_LOST = 0.25  # the mean share of rivals that fit better. Right transcripts lose under 0.1, and wrong ones 0.5
FEWEST_OF_SET = 20  # judged utterances, without which the set's median means little
FEWEST_OF_SPEAKER, FEWEST_WORDS = 3, 10  # judged utterances and their words, without which no speaker is named
_COLUMNS = ("utt", "speaker", "words", "seconds", "log_likelihood", "fit", "lost", "verdict")


class Contest(NamedTuple):
    """This is how a transcript did against its rivals."""

    lead: float  # in log likelihood over the median rival, per frame of speech
    lost: float  # the share of the rivals that fit better


class Fit(NamedTuple):
    utt: str
    speaker: str
    words: int
    seconds: float
    log_likelihood: float | None  # per frame, under the model. None: too short for its words
    own: Contest | None = None  # under all other utterances, leaning to the speaker's. None: cannot be judged
    others: Contest | None = None  # under the other speakers alone


def _wrong_speakers(fits: Sequence[Fit]) -> set[str]:
    losses, words = defaultdict[str, list[float]](list), Counter[str]()
    for fit in fits:
        if fit.others:
            losses[fit.speaker].append(fit.others.lost)
            words[fit.speaker] += fit.words
    judged = (name for name, each in losses.items() if len(each) >= FEWEST_OF_SPEAKER and words[name] >= FEWEST_WORDS)
    return {name for name in judged if fmean(losses[name]) >= MANY_LOST}


def write_fits(path: Path, fits: Sequence[Fit]) -> None:
    """Write each utterance's fit, as a share of the set's median lead, and its verdict."""
    contests = [fit.own for fit in fits if fit.own]
    is_judged = len(contests) >= FEWEST_OF_SET
    typical = median(each.lead for each in contests) if is_judged else 0.0
    wrong = _wrong_speakers(fits) if is_judged else set()
    is_hopeless = is_judged and (typical <= 0 or fmean(each.lost for each in contests) >= MANY_LOST)

    def row(fit: Fit) -> list[object]:
        share = fit.own.lead / typical if fit.own and is_judged and not is_hopeless else None
        if fit.log_likelihood is None:
            verdict = "too_short"
        elif is_hopeless or fit.speaker in wrong:
            verdict = "poor_set" if is_hopeless else "poor_speaker"
        else:
            verdict = "unjudged" if share is None else "poor" if share < POOR_FIT else "ok"
        numbers = (fit.seconds, fit.log_likelihood, share, fit.others.lost if fit.others else None)
        return [*fit[:3], *(None if each is None else round(each, 2) for each in numbers), verdict]

    write_tsv(path, _COLUMNS, map(row, fits))


def fit_findings(path: Path, name: str) -> Iterator[Finding]:
    """Yield what the table at `path` says of the training set of that name."""
    rows = read_tsv(path)
    groups: dict[str, list[dict[str, str]]] = defaultdict(list)
    for row in rows:
        groups[row["verdict"]].append(row)
    total, speakers = len(rows), {row["speaker"] for row in rows}
    if hopeless := groups["poor_set"]:
        message = (
            f"the transcripts of {name} fit their recordings hardly better than other transcripts do; check that they "
            "are paired rightly, and that the lexicon suits them, or add speech"
        )
        yield Finding(WARNING, "poor_set", name, "", len(hopeless), total, message)
    if wrong := sorted({row["speaker"] for row in groups["poor_speaker"]}):
        message = (
            f"the transcripts of {abridged(wrong)} in {name} seem to be wrong: going by the other speakers, they fit "
            "their recordings hardly better than other transcripts do; check that they are paired rightly"
        )
        message += ", and the other speakers' too, who are no majority" * (2 * len(wrong) >= len(speakers))
        yield Finding(WARNING, "poor_speakers", name, "", len(wrong), len(speakers), message)
    if poor := sorted(groups["poor"], key=lambda row: float(row["fit"])):
        speaker, most = Counter(row["speaker"] for row in poor).most_common(1)[0]
        among = f" ({most} of them by {speaker})" * (most >= FEWEST_OF_SPEAKER)
        message = (
            f"{len(poor)} of {total} utterances of {name}{among} fit their transcripts poorly, the worst first: "
            f"{abridged([row['utt'] for row in poor], 5)}; listen to them"
        )
        yield Finding(WARNING, "poor_utterances", name, "", len(poor), total, message)
    if short := [row["utt"] for row in groups["too_short"]]:
        message = (
            f"{len(short)} of {total} utterances of {name} were left out of training, as unreadable or too short for "
            f"their words: {abridged(short, 5)}"
        )
        yield Finding(WARNING, "left_out", name, "", len(short), total, message)
    message = f"{len(groups['ok'])} of {total} utterances of {name} fit their transcripts"
    if unjudged := groups["unjudged"]:
        message += f", and {len(unjudged)} have no words, or too little other speech to be judged by"
    yield Finding(NOTE, "fit", name, "", len(groups["ok"]), total, f"{message}; see {path}")
