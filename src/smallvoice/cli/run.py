"""`smallvoice run`."""

import argparse
import contextlib
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from smallvoice.errors import InputError, unknown_name
from smallvoice.io.text import read_text
from smallvoice.parallel import available_cores
from smallvoice.workflow.assignments import merged, parse_assignments
from smallvoice.workflow.loading import is_file_name, load_recipe, with_absolute_paths
from smallvoice.workflow.lock import locked
from smallvoice.workflow.plan.targets import Plan
from smallvoice.workflow.resources import cancel_command, find_profile, needs_plain_path
from smallvoice.workflow.results import SYNTHETIC, readable_results
from smallvoice.workflow.settled import Settled
from smallvoice.workflow.sweep import SWEEP, readable_sweep


def main(args: argparse.Namespace) -> int:
    source, targets = args.recipe, args.targets
    if source.startswith(("exp/", "data/")) and not is_file_name(source):
        source, targets = source.split("/")[1], [source, *targets]
    changes = parse_assignments(args.set)
    if args.corpus:
        changes = merged(changes, {"corpus": {"dir": str(args.corpus)}})
    if args.allow_pipes:
        changes = merged(changes, {"corpus": {"allow_pipes": True}})
    changes = with_absolute_paths(changes, Path())
    recipe = load_recipe(source, changes)
    studies = [target for target in targets if "/" not in target]
    config = {**changes, "recipe": source, "study": studies}
    if is_file_name(source):
        config["recipe"] = str(Path(source).resolve())

    workdir, profile = args.workdir.resolve(), find_profile(args.profile) if args.profile else None
    paths = [_relative(target, workdir) for target in targets if "/" in target]
    if profile and (unsafe := sorted(set(str(workdir)) & set('$`"\\'))) and needs_plain_path(profile):
        raise InputError(f"{workdir}: this profile would pass its {unsafe[0]} to a shell; choose another --workdir")
    try:
        workdir.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{args.workdir}: cannot be a working directory ({error.strerror}); choose another") from None
    with contextlib.chdir(workdir):
        plan = Plan(recipe, studies)
        whole = bool(studies) or not paths
        goals = [*(["all"] if whole else []), *(file for path in paths for file in _files(plan, path))]
        if whole and plan.score.skipped_sets:
            print(
                f"Skipping {', '.join(plan.score.skipped_sets)}: this copy of the corpus has no audio for them.",
                file=sys.stderr,
            )
        cores = args.cores or (2 if profile else available_cores())
        status, jobs = _make(plan, goals, config, cores, profile, dry_run=args.dry_run)
        if not status and not jobs:
            print("Nothing to do: everything is up to date.", file=sys.stderr)
        if not status and not args.dry_run:
            _print_results(plan, paths, whole=whole, shown_as=args.workdir)
    return status


def _make(
    plan: Plan, goals: list[str], config: Mapping[str, Any], cores: int, profile: Path | None, *, dry_run: bool
) -> tuple[int, int]:
    """The data come first, alone. Then their size is known, and tables that came out as before redo nothing."""

    def make(targets: list[str], **options: Any) -> tuple[int, int]:
        from smallvoice.workflow.runner import Runner  # importing Snakemake takes longer than finding nothing to do

        return Runner(config, cores, profile, dry_run).make(targets, **options)

    if dry_run:
        return make(goals)
    with locked(cancel_command(profile)):
        # A profile can ask for anything, such as to redo all.
        settled = None if profile else Settled(plan, [goals, config["study"]])
        if settled and settled.holds():
            return 0, 0
        status, prepared = make(plan.data.files(), local=True)
        if status:
            return status, prepared
        status, jobs = make(goals, idle=goals.count("all"))
        if settled and not status:
            settled.record()
    return status, prepared + jobs


def _relative(target: str, workdir: Path) -> str:
    """A target may be written from the current directory, or from the working directory."""
    path = Path(target).resolve()
    return str(path.relative_to(workdir)) if path.is_relative_to(workdir) else os.path.normpath(target)


def _files(plan: Plan, path: str) -> list[str]:
    """What to make for a target: a directory of the recipe's, or a file in one."""
    if files := plan.files_in(path):
        return files
    folder = os.path.dirname(path)
    known = plan.files_in(folder) + plan.packable()
    if plan.decode.experiment_at(folder):
        known.append(f"{folder}/{SWEEP}")
    if path not in known:
        folders = {os.path.dirname(file) for file in plan.all_files()}
        raise InputError(unknown_name("target", path, {*folders, *known}))
    return [path]


def _print_results(plan: Plan, paths: list[str], *, whole: bool, shown_as: Path) -> None:
    if whole:
        print(f"\n{read_text(Path(plan.data.exp, 'results.txt'))}", end="")
        where = shown_as / plan.data.exp
        print(f"Open {where / 'report.html'} for the report. The table is {where / 'results.tsv'}.", file=sys.stderr)
    for path in paths:
        if os.path.basename(path) == SWEEP:
            print("", *readable_sweep(Path(path)), sep="\n")
    asked = [plan.score.result(e) for path in paths if (e := plan.decode.experiment_at(path))]
    if asked:
        print("", *readable_results(asked), *[SYNTHETIC] * plan.data.corpus.SYNTHETIC, sep="\n")
