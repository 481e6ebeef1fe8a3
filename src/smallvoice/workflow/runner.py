"""Run a plan with Snakemake."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import snakemake.cli
from snakemake.logging import logger

from smallvoice.workflow.monitor import Monitor
from smallvoice.workflow.resources import PIPELINE


def run_snakemake(config: Mapping[str, Any], targets: Sequence[str], *, cores: int, dry_run: bool) -> tuple[int, int]:
    """Make the targets in the current directory. Returns the exit status and the number of jobs started."""
    monitor = Monitor(dry_run=dry_run, idle_jobs=targets.count("all"))
    with tempfile.TemporaryDirectory() as folder, monitor:
        config_file = Path(folder, "config.json")
        config_file.write_text(json.dumps(config))
        arguments = [
            *targets,
            *("--snakefile", str(PIPELINE / "Snakefile"), "--configfile", str(config_file)),
            *("--cores", str(cores), "--scheduler", "greedy", "--rerun-incomplete"),
            *(["--dry-run"] if dry_run else ["--quiet", "all"]),
        ]
        logger.addFilter(monitor)
        try:
            parser, parsed = snakemake.cli.parse_args(arguments)
            succeeded = snakemake.cli.args_to_api(parsed, parser)
        finally:
            logger.removeFilter(monitor)
    return 0 if succeeded else 2 if monitor.bad_input else 1, monitor.jobs_seen
