"""Divide speakers into folds, so that each is tested once, by a model that has learnt from all other folds."""

from smallvoice.base.errors import InputError
from smallvoice.data.dataset import DataSet, shuffled

FOLDS = "folds"  # the test set of all folds together


def fold_sets(number: int) -> tuple[str, str]:
    """Return the names of a fold's training set and test set. Folds are counted from 1."""
    return f"train_fold{number}", f"test_fold{number}"


def in_folds(data: DataSet, count: int, source: str) -> dict[str, DataSet]:
    """Return the sets of all folds by name. The speakers are dealt out by age and sex, so that the folds are alike."""
    speakers = shuffled(data.subset(lambda u: u.text is not None).by_speaker())
    if len(speakers) < count:
        remedy = f"set folds to {len(speakers)} or fewer" if len(speakers) > 1 else "give each speaker a subfolder"
        raise InputError(f"{source}: {count} folds need as many speakers, and it has {len(speakers)}; {remedy}")
    speakers.sort(key=lambda name: (data.ages.get(name, 0), data.genders.get(name, "")))
    sets = {FOLDS: data}
    for number in range(count):
        tested = {u.id for u in data.utterances if u.speaker in speakers[number::count]}
        train, test = fold_sets(number + 1)
        sets[train] = DataSet(tuple(u for u in data.utterances if u.id not in tested), data.ages, data.genders)
        sets[test] = DataSet(tuple(u for u in data.utterances if u.id in tested), data.ages, data.genders)
    return sets
