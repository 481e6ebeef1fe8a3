"""Neither threads, nor shards, nor a break change a model by one bit."""

import numpy as np
import pytest

from helpers import training_set
from smallvoice.errors import InputError
from smallvoice.frontend.settings import FrontEnd
from smallvoice.model.acoustic import load_model
from smallvoice.train import chunks
from smallvoice.train.flat_start import Monophone
from smallvoice.train.passes import KEYS, Passes, Shard, ShardFinished
from smallvoice.train.sat import SpeakerAdaptive
from smallvoice.train.triphone import Triphone

SIZES = {"iterations": 3, "gaussians": 100, "garbage_gaussians": 2, "realign_every": 2}
TRAINERS = {
    "mono": Monophone(**SIZES | {"iterations": 5}),
    "tri": Triphone(**SIZES, leaves=80),
    "sat": SpeakerAdaptive(**SIZES, leaves=80, dimensions=8, mllt_iterations=(1, 3, 9), cmllr_iterations=(1, 2)),
    "smoothed": SpeakerAdaptive(**SIZES, smoothing=10, leaves=80, dimensions=8, cmllr_iterations=(2,)),
}


@pytest.fixture(params=TRAINERS)
def train(request, men, digit_lexicon, model_file, monkeypatch):
    monkeypatch.setattr(chunks, "_CHUNK_WORDS", 1)
    aligner, trainer = load_model(model_file), TRAINERS[request.param]
    ready = training_set([dict(list(utterances.items())[:5]) for utterances in men[:4]])

    def run(passes):
        data = chunks.TrainingSet(ready.transcripts, ready.load, passes, aligner)
        means = trainer.train(FrontEnd(), digit_lexicon, data).unadapted.means
        assert passes.current == trainer.passes
        return means

    run.passes = trainer.passes
    return run


@pytest.mark.parametrize("shards", [3, 5], ids=["some", "more than speakers"])
def test_shards_and_threads(train, tmp_path, shards):
    for number in range(train.passes):
        for shard in reversed(range(shards)):
            with pytest.raises(ShardFinished):
                train(Passes(tmp_path / "spread", 1, Shard(number, shard), shards))
    for folder in tmp_path.glob("spread/chunk*"):
        folder.rename(folder.with_suffix(".gone"))  # the last job has no pass left to make
    assert (train(Passes(tmp_path / "spread", shards=shards)) == train(Passes(tmp_path / "whole", workers=3))).all()


def test_every_pass_may_be_cut_short(train, tmp_path):
    for number in range(train.passes):
        for parts in (2, 1):  # half of it, and then all
            with pytest.raises(ShardFinished):
                train(Passes(tmp_path / "broken", 1, Shard(number, 0), parts))
    assert (train(Passes(tmp_path / "broken")) == train(Passes(tmp_path / "whole"))).all()


def test_a_shard_does_not_remake_a_lost_pass(tmp_path):
    with pytest.raises(InputError, match="pass 0 is lost"):
        Passes(tmp_path, 1, Shard(1, 0), 2).total(lambda n: {"count": 1.0}, 3)


def test_sparse_sums(tmp_path):
    sums = Passes(tmp_path).total(lambda n: {KEYS: np.array([n, 7]), "rows": np.array([[0.5], [n]])}, 3)
    assert sums[KEYS].tolist() == [0, 1, 2, 7] and sums["rows"].tolist() == [[0.5], [0.5], [0.5], [3]]
