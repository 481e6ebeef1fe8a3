"""Run a plan with Snakemake."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import snakemake.cli
from snakemake.logging import logger

from smallvoice.workflow.cluster import on_a_cluster
from smallvoice.workflow.monitor import Monitor
from smallvoice.workflow.resources import PIPELINE
from smallvoice.workflow.versions import CHECKSUM_BYTES


@dataclass(frozen=True)
class Runner:
    config: Mapping[str, Any]
    cores: int  # in all; with a profile, for each job
    profile: Path | None
    dry_run: bool

    def make(self, targets: Sequence[str], *, idle: int = 0, local: bool = False) -> tuple[int, int]:
        """In the current directory. Returns the exit status and the number of jobs started."""
        monitor, remote = Monitor(dry_run=self.dry_run, idle_jobs=idle), self.profile and not local
        # The jobs of a cluster read the config too, so it lies in the working directory.
        with tempfile.TemporaryDirectory(dir=None if self.dry_run else ".snakemake") as folder, monitor:
            config_file = Path(folder, "config.json").absolute()
            config_file.write_text(
                json.dumps({**self.config, **({"cluster_cores": self.cores} if self.profile else {})})
            )
            arguments = [
                *targets,
                *("--snakefile", str(PIPELINE / "Snakefile"), "--configfile", str(config_file)),
                *(("--profile", str(self.profile)) if remote else ("--cores", str(self.cores))),
                *("--scheduler", "greedy", "--rerun-incomplete", "--max-checksum-file-size", str(CHECKSUM_BYTES)),
                *(["--dry-run"] if self.dry_run else ["--quiet", "all"]),
            ]
            before = list(logger.filters)
            try:
                with on_a_cluster(self.profile) if remote and not self.dry_run else nullcontext():
                    logger.addFilter(monitor)
                    parser, parsed = snakemake.cli.parse_args(arguments)
                    succeeded = snakemake.cli.args_to_api(parsed, parser)
            finally:
                logger.filters[:] = before
        return 0 if succeeded else 2 if monitor.bad_input else 1, monitor.jobs_seen
