"""The version of each step. Raise it with any change that alters the step's results, so that caches are renewed.

tests/workflow/test_versions.py fails when a step's results change while its version does not.
"""

from collections.abc import Mapping
from typing import Any

VERSIONS = {
    "prepare": 2,
    "features": 1,
    "encode": 1,
    "pitch": 1,
    "language_model": 2,
    "mixed_language_model": 2,
    "draft": 1,
    "train": 2,
    "model": 1,
    "pack": 2,
    "graph": 2,
    "decode": 4,
    "score": 1,
    "sweep": 1,
    "results": 1,
    "survey": 3,
    "analysis": 3,
    "report_page": 1,
}
# By kind of stage or of analysis, for a change that touches no other. It is added to the version of a job that runs it.
# A change to what all stages share raises both `decode` and `train`.
REVISIONS: dict[str, int] = {}


def version_of(step: str, settings: Mapping[str, Any]) -> int:
    stages = settings.get("stage") or []
    kinds = [each["stage"] for each in (stages if isinstance(stages, list) else [stages])]
    kinds += [settings["settings"]["kind"]] if step == "analysis" else []
    return VERSIONS[step] + sum(REVISIONS.get(kind, 0) for kind in kinds)
