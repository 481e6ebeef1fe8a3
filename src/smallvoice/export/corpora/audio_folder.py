"""Write a Hugging Face audio folder: a file for each utterance, a table for each split, and a card that lists them."""

import json
from collections.abc import Mapping

import yaml

from smallvoice.data.dataset import DataSet, Utterance
from smallvoice.export.corpora.sound import Target, with_own_files
from smallvoice.io.atomic import write_lines

_TABLE = "metadata.jsonl"  # in CSV, `datasets` would take the speaker 007 for a number, and the word "null" for none


def write_audio_folder(sets: Mapping[str, DataSet], target: Target) -> dict[str, int]:
    """Write each set as a split, and return how many utterances each got."""
    splits = []
    for name, given in sets.items():
        data = with_own_files(given, target.staging / name, lambda _: False)
        rows = (json.dumps(_row(u, data), ensure_ascii=False) for u in data.utterances)
        write_lines(target.staging / name / _TABLE, rows)
        paths = [f"{name}/{pattern}".removeprefix("/") for pattern in ("*.wav", _TABLE)]
        splits.append({"split": {"": "train", "dev": "validation"}.get(name, name), "path": paths})
    # Without the card, `datasets` would guess the splits from names, and put test_noisy into test.
    card = yaml.safe_dump({"configs": [{"config_name": "default", "data_files": splits}]}, sort_keys=False)
    write_lines(target.staging / "README.md", [f"---\n{card}---"])
    return {name: len(data.utterances) for name, data in sets.items()}


def _row(u: Utterance, data: DataSet) -> dict[str, str]:
    """Return an utterance's row. Every value is text, since a column must have one type in all splits."""
    return {
        "file_name": u.path.name,
        "id": u.id,
        "text": u.text or "",
        "speaker_id": u.speaker,
        "age": f"{data.ages[u.speaker]:g}" if u.speaker in data.ages else "",
        "gender": data.genders.get(u.speaker, ""),
    }
