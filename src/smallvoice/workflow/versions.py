"""The version of each step. Raise it with any change that alters the step's results, so that caches are renewed.

tests/workflow/test_versions.py fails when a step's results change while its version does not.
"""

from collections.abc import Mapping
from typing import Any

VERSIONS = {
    "prepare": 3,
    "features": 1,
    "encode": 1,
    "pitch": 1,
    "language_model": 3,
    "mixed_language_model": 2,
    "draft": 2,
    "draft_set": 1,
    "align_set": 1,
    "select_set": 1,
    "sounds": 1,
    "train": 2,
    "lora": 2,
    "voice_model": 1,
    "fit": 1,
    "calibrate": 4,
    "model": 1,
    "pack": 2,
    "graph": 3,
    "decode": 4,
    "transcribe": 4,
    "evaluate": 9,
    "pretrained": 2,
    "hypotheses": 1,
    "pool": 1,
    "lm_coverage": 1,
    "score": 2,
    "sweep": 2,
    "lattices": 1,
    "results": 4,
    "survey": 3,
    "analysis": 4,
    "report_page": 4,
}
# By kind of stage or of analysis, or by corpus, for a change that touches no other. It is added to a job's version.
# A change to what all stages share raises both `decode` and `train`.
REVISIONS: dict[str, int] = {
    "combined": 1,
    "custom": 2,
    "errors": 1,
    "hillenbrand": 1,
    "myst": 1,
    "speechocean762": 1,
    "tidigits": 1,
    "verdicts": 1,
    "wsjcam0": 1,
}


def version_of(step: str, settings: Mapping[str, Any]) -> int:
    stages = settings.get("stage") or []
    kinds = [each["stage"] for each in (stages if isinstance(stages, list) else [stages])]
    options = settings["options"] if isinstance(settings.get("options"), list) else []
    kinds += [each["stage"] for run in options for each in run["usage"]["stages"].values()]
    kinds += [settings["settings"].get("script")] if step == "prepare" else []
    kinds += [settings["settings"]["kind"]] if step == "analysis" else []
    return VERSIONS[step] + sum(REVISIONS.get(kind, 0) for kind in kinds)
