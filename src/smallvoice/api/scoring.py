"""Word error rates of files, or of texts in memory."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from smallvoice.api.arguments import File, chosen, public, refusal
from smallvoice.api.results import Transcript
from smallvoice.jobs import score as job

Texts = File | Mapping[str, str | Transcript]


@public
def score(
    references: Texts,
    hypotheses: Texts,
    other: Texts | None = None,
    *,
    by: str | Iterable[str] = (),
    as_spelt: bool = False,
    exact: bool = False,
    keep_punctuation: bool = False,
) -> dict[str, Any]:
    """Return the word errors of the hypotheses, under the keys that `smallvoice score --json` prints.

    Each argument is a path, or a mapping from ids to texts or transcripts. `other` is a second system's hypotheses, for
    a paired test. `by` breaks the errors down by "speaker", "age" or "pitch".
    """
    said = _texts("references", references)
    systems = [_texts("hypotheses", hypotheses), *([] if other is None else [_texts("other", other)])]
    breakdowns = chosen("breakdown", by, job.BREAKDOWNS)
    return job.score(
        said, systems, by=breakdowns, as_spelt=as_spelt, exact=exact, keep_punctuation=keep_punctuation
    ).summary()


def _texts(name: str, given: Texts) -> job.Texts:
    if not isinstance(given, Mapping):
        return Path(given)
    if not given or not all(isinstance(key, str) and isinstance(each, str | Transcript) for key, each in given.items()):
        raise refusal(name, given, "a mapping from ids, which are strings, to texts or transcripts")
    return {key: each if isinstance(each, str) else each.text for key, each in given.items()}
