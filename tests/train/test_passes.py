"""Neither threads, nor shards, nor a break change a model by one bit."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from helpers import training_set
from smallvoice.frontend.settings import FrontEnd
from smallvoice.model.acoustic import load_model
from smallvoice.train import claims
from smallvoice.train.data import chunks
from smallvoice.train.gmm.flat_start import Monophone
from smallvoice.train.gmm.sat import SpeakerAdaptive
from smallvoice.train.gmm.triphone import Triphone
from smallvoice.train.passes import KEYS, Passes, Shard, ShardFinished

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


def take_part(train, passes):
    with pytest.raises(ShardFinished):
        train(passes)


@pytest.mark.parametrize(("shards", "at_once"), [(3, 3), (3, 1), (5, 2)], ids=["together", "in turn", "too many"])
def test_shards_and_threads(train, tmp_path, shards, at_once):
    jobs = [Passes(tmp_path / "spread", 1, Shard(number, train.passes), shards) for number in range(shards)]
    with ThreadPoolExecutor(at_once) as pool:
        list(pool.map(partial(take_part, train), jobs))
    for folder in tmp_path.glob("spread/chunk*"):
        folder.rename(folder.with_suffix(".gone"))  # the last job has no pass left to make
    assert (train(Passes(tmp_path / "spread", shards=shards)) == train(Passes(tmp_path / "whole", workers=3))).all()


def test_every_pass_may_be_cut_short(train, tmp_path):
    for number in range(train.passes):
        half = Passes(tmp_path / "broken", 1, Shard(0, number + 1), 2)
        half._made = number
        take_part(train, half)
        assert half.count_finished() == number
        take_part(train, Passes(tmp_path / "broken", 1, Shard(0, number + 1), 1))
    assert (train(Passes(tmp_path / "broken")) == train(Passes(tmp_path / "whole"))).all()


def test_a_slow_job_keeps_its_shard_and_a_dead_one_loses_it(tmp_path, monkeypatch):
    monkeypatch.setattr(claims, "_BEAT", 0.01)
    monkeypatch.setattr(claims, "_PATIENCE", 1.0)
    (tmp_path / "part0.2of3.claim").write_text("2")
    made = []

    def work(number):
        made.append(number)
        time.sleep(2 * (number == 1))
        return {"count": 1.0}

    jobs = [Passes(tmp_path, 1, Shard(number, 3), 3) for number in (0, 1)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda job: job.total(work, 3)["count"], jobs)) == [3, 3]
    assert sorted(made) == [0, 1, 2] and [path.name for path in tmp_path.iterdir()] == ["sum0.npz"]


def test_sparse_sums(tmp_path):
    sums = Passes(tmp_path).total(lambda n: {KEYS: np.array([n, 7]), "rows": np.array([[0.5], [n]])}, 3)
    assert sums[KEYS].tolist() == [0, 1, 2, 7] and sums["rows"].tolist() == [[0.5], [0.5], [0.5], [3]]
