"""Write data directories whose recordings Kaldi's programs read without a pipe."""

import logging
from collections.abc import Mapping
from dataclasses import replace

from smallvoice.base.errors import abridged
from smallvoice.data.datadir import in_kaldi_order, write_data_dir, write_language
from smallvoice.data.dataset import DataSet
from smallvoice.export.corpora.sound import Target, channel_of, end_of, is_plain_wav, recording_names, with_own_files

log = logging.getLogger(__name__)


def write_data_dirs(sets: Mapping[str, DataSet], target: Target) -> dict[str, int]:
    """Write a data directory for each set, and return how many utterances each got."""
    counts = {}
    for name, given in sets.items():
        folder, untranscribed = target.staging / name, [u.id for u in given.utterances if u.text is None]
        has_text = len(untranscribed) < len(given.utterances)
        if has_text and untranscribed:
            log.warning("left out, as Kaldi's text needs a transcript of every utterance: %s", abridged(untranscribed))
        data = in_kaldi_order(given.subset(lambda u: u.text is not None) if has_text else given)
        data = with_own_files(data, folder / "wav", lambda u: is_plain_wav(u.path) and channel_of(u) == 1)
        # Kaldi's scripts want four fields in `segments`, and no -1 for the end.
        is_cut = any(u.start or u.end is not None for u in data.utterances)
        placed = [
            replace(u, path=target.address(u.path), end=end_of(u) if is_cut else None, channel=None)
            for u in data.utterances
        ]
        write_data_dir(folder, replace(data, utterances=tuple(placed)), recording_names(placed))
        write_language(folder, placed[0].language)
        for table in ("text", "spk2age", "spk2gender"):
            if not (has_text if table == "text" else (folder / table).stat().st_size):
                (folder / table).unlink()
        counts[name] = len(placed)
    return counts
