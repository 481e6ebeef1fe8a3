"""`smallvoice features`."""

import argparse
import logging
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.base.settings import parse_settings
from smallvoice.cli.inputs import input_files, source_of
from smallvoice.data.dataset import DataSet
from smallvoice.data.sources import sample_rates
from smallvoice.frontend.extractor import with_loaded_kind
from smallvoice.frontend.htk_config import htk_kind, read_htk_config
from smallvoice.frontend.settings import FrontEnd, Warp
from smallvoice.io.archive import write_archive
from smallvoice.io.assignments import parse_assignments
from smallvoice.io.guard import check_outputs
from smallvoice.io.htk import write_htk
from smallvoice.jobs.features import default_rate, features

log = logging.getLogger(__name__)


def main(args: argparse.Namespace) -> None:
    with source_of(args).usable() as data:
        _check(args, data)
        _write(args, data)


def _check(args: argparse.Namespace, data: DataSet) -> None:
    if args.out.suffix == ".ark":
        check_outputs([args.out.with_suffix(".scp")], input_files(args, data), kind="index")
        check_outputs([args.out], input_files(args, data))
    elif args.out.is_file():
        raise InputError(f"{args.out}: a file is in the way; name a folder, or a file that ends in .ark")
    elif key := next((u.id for u in data.utterances if "/" in u.id), None):
        raise InputError(f"the id '{key}' cannot name a file; remove its slash, or write an .ark")
    else:
        check_outputs((args.out / f"{u.id}.htk" for u in data.utterances), input_files(args, data))


def _write(args: argparse.Namespace, data: DataSet) -> None:
    rate = min(sample_rates(data.utterances).values())
    if args.htk_config:
        frontend, warp = read_htk_config(args.htk_config, rate)
    else:
        frontend, warp = FrontEnd(sample_rate=default_rate(rate)), 1.0
    given = frontend.model_dump(exclude_unset=True) | with_loaded_kind(parse_assignments(args.set))
    frontend = parse_settings(FrontEnd, given, "--set")
    if rate < frontend.sample_rate:
        log.warning("%s has audio at %d Hz, which leaves the filters above %d Hz empty", args.data, rate, rate / 2)
    if args.warp is not None:
        warp = parse_settings(Warp, args.warp, "--warp")

    extracted = features(data, frontend, warp)
    if args.out.suffix == ".ark":
        write_archive(args.out, extracted)
    else:
        _write_folder(args.out, extracted, frontend)


def _write_folder(out: Path, extracted: Iterator[tuple[str, np.ndarray]], frontend: FrontEnd) -> None:
    """Write an HTK file for each utterance. They enter `out` only when all of them have been made."""
    nearest = next(folder for folder in [out, *out.absolute().parents] if folder.is_dir())
    with tempfile.TemporaryDirectory(dir=nearest, prefix=".partial") as staging:
        for key, frames in extracted:
            shift = frontend.shift_seconds
            write_htk(Path(staging, f"{key}.htk"), frames, kind=htk_kind(frontend), shift=shift)
        out.mkdir(parents=True, exist_ok=True)
        for path in Path(staging).iterdir():
            shutil.move(path, out / path.name)
