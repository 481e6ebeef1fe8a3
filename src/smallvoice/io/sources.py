"""The forms that DATA takes on the command line: a data directory, a folder of recordings, or one file."""

from pathlib import Path

from smallvoice.errors import InputError
from smallvoice.io.audio import SUFFIXES, audio_info
from smallvoice.io.datadir import inspect_data_dir
from smallvoice.io.dataset import DataSet, Utterance


def inspect_data(source: Path, problems: list[str]) -> DataSet:
    """What can be read of DATA, with every recording opened. What is wrong is added to `problems`."""
    if (source / "wav.scp").exists():
        return inspect_data_dir(source, problems, check_audio=True)
    if source.is_dir():
        root = source
        paths = sorted(p for p in source.rglob("[!.]*") if p.suffix.lower() in SUFFIXES and p.is_file())
        if not paths:
            raise InputError(f"{source}: neither a wav.scp nor recordings here; check the path")
    else:
        root, paths = source.parent, [source]

    utterances: dict[str, Utterance] = {}
    for path in paths:
        parts = ["_".join(part.split()) for part in path.relative_to(root).with_suffix("").parts]
        key = "-".join(parts)
        if key in utterances:
            problems.append(f"{path} and {utterances[key].path} both give the id '{key}'; rename one")
            continue
        try:
            audio_info(path)
        except InputError as error:
            problems.append(str(error))
        else:
            utterances[key] = Utterance(key, parts[0], path)
    return DataSet(tuple(utterances.values()))
