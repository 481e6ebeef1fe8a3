"""The version of each step. Raise it with any change that alters the step's results, so that caches are renewed."""

CHECKSUM_BYTES = 20_000_000  # a larger input counts as changed whenever it is written again
VERSIONS = {
    "prepare": 1,
    "features": 1,
    "encode": 1,
    "pitch": 1,
    "language_model": 1,
    "train": 1,
    "graph": 1,
    "decode": 1,
    "score": 1,
    "sweep": 1,
    "results": 1,
    "survey": 1,
    "analysis": 1,
    "report": 1,
}
