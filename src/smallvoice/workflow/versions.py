"""The version of each step. Raise it with any change that alters the step's results, so that caches are renewed."""

CHECKSUM_BYTES = 20_000_000  # a larger input counts as changed whenever it is written again
VERSIONS = {
    "prepare": 1,
    "features": 1,
    "encode": 1,
    "pitch": 1,
    "language_model": 1,
    "mixed_language_model": 1,
    "draft": 1,
    "train": 1,
    "pack": 1,
    "graph": 1,
    "decode": 1,
    "score": 1,
    "sweep": 1,
    "results": 1,
    "survey": 2,
    "analysis": 1,
    "report": 1,
}
LOCAL_TEXT = 2  # of how the transcripts of a corpus in a user's folder are read, and given ids and phones
# Added to the version of `decode` or `analysis`, for a change that touches only one kind of stage or of analysis.
REVISIONS = {
    **dict.fromkeys(["truncate", "truncate_adaptive", "coefficients", "ranking"], 1),
    **dict.fromkeys(["peaks", "peaks_phone", "peaks_mixture", "psat"], 1),
    **dict.fromkeys(["pitch", "rate", "oq", "rq", "sq"], 1),
}
