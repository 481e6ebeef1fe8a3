"""Tell Snakemake which jobs to run, from the records beside their results. Their rules say what they are made from.

Every input is `ancient`, so Snakemake reruns nothing of its own accord. Each rule gets one more input function, which
Snakemake calls when it meets a job, and again after each checkpoint that the job waits for. If the job's record does
not hold, that function adds it to the files that are forced, as `--forcerun` would.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

from snakemake.exceptions import InputFunctionException
from snakemake.logging import logger

from smallvoice.base.errors import InputError
from smallvoice.data.digests import Digests
from smallvoice.workflow.record import Job, Record
from smallvoice.workflow.versions import version_of


@dataclass(eq=False)
class Node:
    job: Job
    rule: Any
    upstream: list["Node"]
    reason: str | None = None  # why it runs; empty if it need not, and None while a checkpoint may yet change that
    awaited: set[str] = field(default_factory=set)  # the records of the checkpoints before it that are yet to run
    judged_at: int = -1  # how many checkpoints had run


@contextmanager
def refusing() -> Iterator[None]:
    """End the run on bad input with a plain message, where Snakemake would show a traceback."""
    try:
        yield
    except (InputError, InputFunctionException) as error:
        if not isinstance(cause := error if isinstance(error, InputError) else error.__context__, InputError):
            raise
        logger.error(f"error: {cause}", extra={"is_bad_input": True})
        sys.exit(2)


def _written(path: str) -> tuple[int, int] | None:
    return (status.st_ino, status.st_ctime_ns) if os.path.exists(path) and (status := os.stat(path)) else None


@dataclass
class Cache:
    workflow: Any
    digests: Digests
    begin: Callable[[], dict[str, Record]]  # called before any job is judged; it returns records that replace files
    on_verdict: Callable[[Node], None]  # called when a job that the run needs is first met, and when it is forced
    after_checkpoint: Callable[[], None]
    needed: dict[Node, None] = field(default_factory=dict)
    _nodes: dict[str, Node | None] = field(default_factory=dict)  # by file
    _forced: dict[Node, tuple[int, int] | None] = field(default_factory=dict)  # with its record's state at that time
    _due: set[Node] = field(default_factory=set)  # the forced checkpoints that have not run
    _passed: set[Node] = field(default_factory=set)
    _is_describing: bool = False

    @cached_property
    def _records(self) -> dict[str, Record]:
        return self.begin()

    def watch_rules(self) -> None:
        for rule in self.workflow.rules if self.workflow.is_main_process else ():
            if hasattr(rule.output, "record"):
                rule.set_input(after=partial(self._meet, rule))

    def will_run(self, record: str, *, after: str) -> bool:
        """Tell whether a job runs, once the checkpoint `after` has. Inputs that hang on this are not recorded."""
        if self._is_describing or not self.workflow.is_main_process:
            return not self._is_describing
        with refusing():
            node = self.judged(record)
        return bool(node and node.reason and (self.workflow.dryrun or after not in node.awaited))

    def judged(self, file: str) -> Node | None:
        """Return the job that makes a file, with what is known by now of whether it must run."""
        self._records  # noqa: B018, since the run begins here
        if passed := {node for node in self._due if _written(node.job.record) not in (None, self._forced[node])}:
            self._due -= passed
            self._passed |= passed
            self.after_checkpoint()
        if node := self._node(file):
            self._judge(node)
        return node

    def _meet(self, rule: Any, wildcards: Any) -> list[str]:
        """Force the job if it must run, and return the records of the jobs that must run before it."""
        if self._is_describing:
            return []
        with refusing():
            node = self.judged(str(rule.output.record.apply_wildcards(wildcards)))
            assert node, "a rule makes its own record"
            if node not in self.needed:
                self.needed[node] = None
                self._announce(node)
        before = node.awaited | {each.job.record for each in node.upstream if each.reason and node.reason}
        return sorted(before) if self.workflow.executor_plugin else []  # a drawing of the graph shows the rules' own

    def _announce(self, node: Node) -> None:
        if node.reason:
            self.workflow.dag.forcefiles.add(node.job.record)
            self._forced[node] = _written(node.job.record)
            self._due |= {node} if node.rule.is_checkpoint else set()
        self.on_verdict(node)

    def _judge(self, node: Node) -> None:
        if node.judged_at == len(self._passed):
            return
        node.judged_at = len(self._passed)
        for each in node.upstream:
            self._judge(each)
        due = [each for each in node.upstream if each.reason and each not in self._passed]
        node.awaited = {each.job.record for each in due if each.rule.is_checkpoint}
        node.awaited.update(*(each.awaited for each in node.upstream))
        if node.reason is not None:
            return
        # What a checkpoint makes again may come out as it was. What follows any other job is made again with it.
        unsettled = {path for each in node.upstream if each in due or each.reason is None for path in each.job.outputs}
        followed = [f"it follows: {each.job.title}" for each in due if not each.rule.is_checkpoint]
        dag, job = self.workflow.dag, node.job
        is_forced = node.rule in dag.forcerules or not dag.forcefiles.isdisjoint([job.record, *job.outputs])
        own = "it is forced" if is_forced else job.why_stale(self.digests, unsettled, self._records.get(job.record))
        if (reason := own or next(iter(followed), "")) or not unsettled:
            node.reason = reason
            if node in self.needed:
                self._announce(node)

    def _node(self, file: str) -> Node | None:
        if file not in self._nodes:
            self._nodes[file] = None
            rules = (rule for rule in self.workflow.rules if hasattr(rule.output, "record"))
            if rule := next((rule for rule in rules if rule.is_producer(file)), None):
                job = self._describe(rule, rule.get_wildcards(file))
                made = (path for name, paths in job.inputs.items() if not name.startswith("own_") for path in paths)
                upstream = dict.fromkeys(filter(None, map(self._node, made)))
                self._nodes |= dict.fromkeys([job.record, *job.outputs], Node(job, rule, list(upstream)))
        return self._nodes[file]

    def _describe(self, rule: Any, wildcards: dict[str, str]) -> Job:
        self._is_describing = True
        try:
            inputs, outputs = rule.expand_input(wildcards)[0], rule.expand_output(wildcards)[0]
            params = rule.expand_params(wildcards, inputs, outputs, None)[0]
        finally:
            self._is_describing = False
        files = dict(inputs.items()) | {name: value for name, value in params.items() if name.startswith("own_")}
        step, settings = rule.name.removesuffix("_shard"), params.get("settings", {})
        return Job(
            title=rule.message.format(wildcards=SimpleNamespace(**wildcards)),
            step=step,
            version=version_of(step, settings),
            settings={flag: value for flag, value in settings.items() if value},
            inputs={name: [str(v)] if isinstance(v, str) else list(map(str, v)) for name, v in files.items() if v},
            outputs=[str(path) for path in outputs if path != outputs.record],
            record=str(outputs.record),
            log=str(rule.expand_log(wildcards)[0]),
            is_temporary=outputs.record.is_temp,
        )
