"""The messages are worded as Slurm and Snakemake's plugin word them. tests/slurm has those that a test can provoke."""

import pytest

from smallvoice.workflow.failures import failure_of

END = "For further error details see the cluster/cloud log and the log files of the involved rule(s)."


def refusal(cause):
    said = f"sbatch: error: Batch job submission failed: {cause}"
    return f"SLURM sbatch failed. The error message was '{said}'.\n    sbatch call:\n        sbatch --parsable\n"


@pytest.mark.parametrize(
    ("message", "reason", "is_hopeless"),
    [
        ("SLURM-job '7' failed, SLURM status is: 'OUT_OF_MEMORY'. Reason: Unknown.", "ran out of memory", False),
        (refusal("Invalid account or account/partition combination specified"), "Invalid account", True),
        ("Job submission failed with exception: The given account x appears to be invalid.", "account x", True),
        (refusal("Socket timed out on send/recv operation"), "timed out", False),
    ],
)
def test_slurms_reason_is_kept_and_decides_on_another_attempt(tmp_path, message, reason, is_hopeless):
    failure = failure_of({"log": [tmp_path / "none.log"], "rule_msg": message + END, "aux": {"external_jobid": "7"}})
    assert reason in failure.reason and "sbatch" not in failure.reason and failure.is_hopeless == is_hopeless
