"""Checks that files belong together. Each goes by the files' content, and names the two that do not."""

import hashlib
from pathlib import Path

import numpy as np

from smallvoice.adapt.state import states_made_with
from smallvoice.base.errors import mismatch
from smallvoice.data.dataset import DataSet, check_utterances
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.graphs.graph import Graph, TreeGraph, graph_made_for
from smallvoice.io.archive import Archive
from smallvoice.model.acoustic import AcousticModel

_ROUNDING = 0.002  # of the features' mean size: the most by which two processors may differ


def states_digest(model: AcousticModel) -> str:
    """Return the digest of all that a graph takes from a model besides its words: the units and their tied states."""
    topology = model.topology
    tables = (np.ascontiguousarray(each, "<i8").tobytes() for each in (topology.offsets, topology.table))
    return hashlib.sha256(b"\0".join([" ".join(topology.units).encode(), *tables])).hexdigest()


def gaussians_digest(model: AcousticModel) -> str:
    """Return the digest of the means, which is what a speaker's transforms are estimated against."""
    return hashlib.sha256(np.ascontiguousarray(model.mixtures.means, "<f8").tobytes()).hexdigest()


def check_features(ark: Path, data_path: Path, data: DataSet, owner: Path | str, frontend: FrontEnd) -> None:
    """Refuse features of other recordings or of another front end than `owner`'s, by making one utterance's again."""
    archive = Archive(ark)
    check_utterances(ark, archive.keys(), data_path, [u.id for u in data.utterances])
    for utterance in data.utterances:
        if not len(stored := archive[utterance.id]):
            continue
        samples = utterance.samples(frontend.sample_rate)
        made = static_features(spectrogram(samples, frontend), frontend, Adjustment())
        if not len(samples) and stored.shape[1] == made.shape[1]:  # without the audio, only the width can be checked
            return
        if made.shape != stored.shape or np.abs(made - stored).sum() > _ROUNDING * np.abs(made).sum():
            cause = f"that front end makes other features of '{utterance.id}' in {data_path}"
            raise mismatch(ark, owner, cause, "give the features that it made of that set")
        return


def check_graph(path: Path, graph: Graph | TreeGraph, model_path: Path, model: AcousticModel) -> None:
    """Refuse a graph that was built for other states. An older file does not say, and is judged by their number."""
    made_for = graph_made_for(path)
    if made_for != states_digest(model) if made_for else graph.nodes["pdf"].max() >= model.topology.pdfs:
        raise mismatch(path, model_path, "the graph was built for another model's states", "build it for this model")


def check_states(path: Path, model_path: Path, model: AcousticModel) -> None:
    """Refuse the state of a decode that another model made."""
    if states_made_with(path) not in (None, gaussians_digest(model)):
        raise mismatch(path, model_path, "another model made that decode", "continue a decode of this model")
