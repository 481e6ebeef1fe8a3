"""The command line of a corpus script."""

import json
from pathlib import Path

from smallvoice.base.settings import parse_settings
from smallvoice.corpora.corpus import MADE_AUDIO, CorpusBase
from smallvoice.data.digests import Digests
from smallvoice.evaluation.labels import LABEL_FILES
from smallvoice.evaluation.splicing.truth import TRUTH_FILES
from smallvoice.io.atomic import write_lines
from smallvoice.io.guard import protect_inputs
from smallvoice.workflow.loading import with_absolute_paths
from smallvoice.workflow.record import Files
from smallvoice.workflow.session import MEMORY
from smallvoice.workflow.step import Found, from_json, run_step, step_parser


def prepare_step(kind: type[CorpusBase], description: str | None) -> None:
    """Run the command line of a corpus script."""

    def main() -> Found:
        parser = step_parser(description, out="the folder for the data directories")
        out, given = (args := parser.parse_args()).out, from_json(args.settings)
        given.pop("script", None)
        corpus = parse_settings(kind, with_absolute_paths(given, Path()), "--settings")
        protect_inputs([out / "lexicon.txt"], map(Path, corpus.sources_apart_from(out)))
        corpus.prepare(out, args.workers)
        digests, recordings, sets = Digests(MEMORY), Files(), corpus.present_sets()
        corpus.describe(out, sets, lambda path: recordings.setdefault(str(path), digests(path)))
        digests.save()
        write_lines(out / "corpus.json", [json.dumps(given)])
        made = [path for path in recordings if path.startswith(tuple(f"{out / name}/" for name in MADE_AUDIO))]
        read = {path: recordings[path] for path in sorted(recordings.keys() - made)}
        optional = (str(out / name / table) for name in sets for table in ("segments", *LABEL_FILES, *TRUTH_FILES))
        return Found(read, [*sorted(made), str(out / "corpus.json"), *optional])

    run_step(main)
