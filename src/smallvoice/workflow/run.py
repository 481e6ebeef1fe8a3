"""Guide a run that `smallvoice run` or plain Snakemake started. Reading the Snakefile changes no file."""

import atexit
import signal
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any

from snakemake.logging import logger

from smallvoice.base.errors import InputError
from smallvoice.data.digests import Digests
from smallvoice.workflow.cache import Cache, Node, refusing
from smallvoice.workflow.clearing import check_ownership, clear_the_way, withdraw_rows
from smallvoice.workflow.failures import NoHopelessRetries
from smallvoice.workflow.lock import locked
from smallvoice.workflow.migration import migrate
from smallvoice.workflow.needs import Needs
from smallvoice.workflow.plan.targets import Plan
from smallvoice.workflow.preflight import check_jobs
from smallvoice.workflow.record import Record, read_json
from smallvoice.workflow.session import MEMORY, SETTINGS, begin_session, post_job
from smallvoice.workflow.submitted import cancel_submitted, note_scheduler

_CLUSTER_CORES = 2  # for each job, without --max-threads


def _say(message: str | None) -> None:
    if message:
        logger.warning(message, extra={"is_notice": True})


class Run:
    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        # A cluster's jobs read the Snakefile again, and the recipe's file may have changed by then.
        started_with = {} if workflow.is_main_process else read_json(SETTINGS)
        with refusing():
            self.plan = Plan.from_config(started_with.get("config", config))
        self.needs = Needs(self.plan, **started_with.get("machine", {}))
        self.cache = Cache(workflow, Digests(MEMORY), self._begin, self._note, self._withdraw_stale_rows)
        self._workflow, self._digests = workflow, self.cache.digests
        self._is_real = self._has_started = False
        self._retries = NoHopelessRetries(workflow)

    def _begin(self) -> dict[str, Record]:
        workflow, asked = self._workflow, self._workflow.resource_settings
        self.needs.cluster = workflow.non_local_exec or (workflow.dryrun and bool(asked.nodes))
        self.needs.cores = asked.max_threads or (_CLUSTER_CORES if self.needs.cluster else asked.cores or 1)
        self.plan.data.sources  # noqa: B018, since a corpus that lies in the way is refused before anything changes
        self._is_real = bool(workflow.executor_plugin) and not workflow.dryrun
        if self._is_real:
            if workflow.execution_settings.no_hooks:
                raise InputError("--no-hooks: the hooks keep edited files from being deleted; leave it out")
            atexit.register((held := ExitStack()).close)
            held.enter_context(locked())
            cancel_submitted(workflow.executor_settings)
            machine = {"cores": self.needs.cores, "cluster": self.needs.cluster}
            begin_session({"config": self.plan.config(), "machine": machine})
            note_scheduler(workflow.executor_settings if self.needs.cluster else None)
        adopted, news = migrate(self.plan.data, self._digests, is_real=self._is_real)
        _say(news)
        return {} if self._is_real else adopted

    def _note(self, node: Node) -> None:
        if node.reason or (node.reason is None and self._workflow.dryrun):
            why = node.reason or "only if a checkpoint's results come out otherwise"
            logger.info(f"{node.job.title}: {why}", extra={"verdict": (node.job, node.reason)})
        if self._is_real:
            post_job(node.job)
            self._digests.save()
        if self._has_started and node.reason:
            _say(clear_the_way(node.job, self._digests))

    def start(self) -> None:
        """Do what must come before the first job."""
        with refusing():
            check_ownership(
                jobs := [each.job for each in self.cache.needed if each.reason != ""], self.plan.own_files()
            )
            check_jobs(self.plan, jobs)
            self._withdraw_stale_rows()
        for node in self.cache.needed:
            _say(clear_the_way(node.job, self._digests) if node.reason else None)
        self._has_started = True
        logger.addFilter(self._retries)
        if self.needs.cluster:  # Snakemake would wait for the jobs after a `kill`, and leave them after a hang-up
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
                signal.signal(signal.SIGHUP, signal.default_int_handler)

    def end(self) -> None:
        """Leave no job with a scheduler, and no stale row in the table, however the run went."""
        logger.removeFilter(self._retries)
        with refusing():
            cancel_submitted(self._workflow.executor_settings)
            if not any(node.job.step == "results" for node in self.cache.needed):
                self._withdraw_stale_rows(is_last=True)

    def _withdraw_stale_rows(self, *, is_last: bool = False) -> None:
        def holds(folder: str) -> bool:
            with suppress(InputError):  # the recipe no longer has that experiment
                experiment = self.plan.decode.experiment_at(folder)
                if experiment and (node := self.cache.judged(self.plan.decode.scores(experiment))):
                    return node.reason == "" or (node.reason is None and not is_last)
            return False

        exp, steps = self.plan.data.exp, {node.job.step for node in self.cache.needed}
        if (tables := " and ".join(withdraw_rows(exp, holds, self._digests))) and "results" not in steps:
            _say(f"Rows of {tables} no longer hold, and are taken out. Run their study again to renew them.")
