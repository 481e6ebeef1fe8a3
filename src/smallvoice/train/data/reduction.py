"""Learn the projection of an encoder's wide frames by LDA, with the aligner's states as the classes."""

from collections.abc import Callable

import numpy as np

from smallvoice.base.errors import InputError
from smallvoice.graphs.transcript_graph import transcript_graph
from smallvoice.model.gmm import GaussianScorer
from smallvoice.model.posteriors import Posteriors
from smallvoice.search.align import align
from smallvoice.train.data.alignments import ALL_TOO_SHORT
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.data.lda import estimate_lda, lda_sums
from smallvoice.train.passes import Arrays

PASSES = 1


def learn_reduction(data: TrainingSet, encoded: Callable[[str], np.ndarray], dimensions: int) -> np.ndarray:
    """Learn the LDA projection of an encoder's frames, of shape (dimensions, the encoder's width); see `estimate_lda`.

    `encoded` gives an example's (frames, width) by its id. Each speaker's mean is taken out, and copies are left aside.
    """
    aligner = data.aligner
    assert aligner

    def work(chunk: Chunk) -> Arrays:
        total: Arrays = {}
        for number in data.members[chunk.number]:
            vectors, labels = [], []
            originals = next(iter(data.load(number)))  # the altered copies come after them
            for example in originals:
                graph = transcript_graph(example.words, aligner.lexicon, aligner.topology)
                statics = example.statics if example.aligner_statics is None else example.aligner_statics
                features = aligner.features(statics)
                if path := align(graph, GaussianScorer(aligner.unadapted, features), aligner.loops, best_path=True):
                    vectors.append(encoded(example.id))
                    nearest = np.rint(np.linspace(0, len(features) - 1, len(vectors[-1]))).astype(np.int64)
                    labels.append(path.posteriors.owners[nearest])
            mean = sum(frames.sum(axis=0) for frames in vectors) / max(sum(map(len, vectors)), 1)
            for frames, owners in zip(vectors, labels, strict=True):
                posteriors = Posteriors(np.arange(len(owners), dtype=np.int32), owners, np.ones(len(owners), "f4"))
                sums = lda_sums(frames - mean, posteriors, aligner.topology.pdfs)
                total = {name: value + total.get(name, 0) for name, value in sums.items()}
        return total

    if not (sums := data.total(work)):
        raise InputError(ALL_TOO_SHORT)
    width = len(sums["scatter"])
    if dimensions > width:
        raise InputError(f"the encoder gives {width} values for a frame; set encoder_dimensions to at most that")
    return data.passes.remembered(lambda: estimate_lda(sums, dimensions).astype(np.float32))
