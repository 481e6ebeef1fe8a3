"""Smooth triphones towards monophones: each tied state is a MAP estimate (Gauvain and Lee 1994) from its root.

A context that was rare in training then keeps the monophone's breadth, where a mixture of its own would be narrow.
"""

from dataclasses import replace

import numpy as np

from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.gmm import Mixtures
from smallvoice.model.statistics import Statistics
from smallvoice.model.topology import Topology
from smallvoice.train.data.alignments import alignment_from_contexts
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.gmm.baum_welch import chunk_expectations, statistics_of
from smallvoice.train.passes import Arrays

ITERATIONS = 3
_VARIANCE_WEIGHT, _MIXTURE_WEIGHT = 4, 5  # of these priors, as multiples of that of a mean


def map_mixtures(prior: Mixtures, statistics: Statistics, frames: float) -> Mixtures:
    """Estimate the mixtures by MAP (after Gauvain and Lee 1994), where each mean of `prior` counts as τ = `frames`.

        mean     = (τ μ0 + Σ_t g(t) x_t) / (τ + n)
        variance = (4τ v0 + Σ_t g(t) (x_t - mean)²) / (4τ + n)
        weight   ∝ 5τ w0 + n

    μ0, v0 and w0 are the prior's, g(t) is the Gaussian's posterior and n = Σ_t g(t) its occupancy. The variance has no
    term for the mean's distance from μ0. `statistics` has a row for each Gaussian of `prior`.
    """
    occupancy = statistics.occupancy[:, None]
    means = prior.means + statistics.map_shifts(prior.means, frames)
    scatter = np.maximum(statistics.squares - 2 * means * statistics.sums + occupancy * means**2, 0)
    variances = (scatter + _VARIANCE_WEIGHT * frames * prior.variances) / (occupancy + _VARIANCE_WEIGHT * frames)
    weights = statistics.occupancy + _MIXTURE_WEIGHT * frames * prior.weights
    weights /= np.add.reduceat(weights, prior.offsets[:-1])[prior.pdf_of]
    return Mixtures(prior.offsets, weights, means, variances)


def specialise(roots: AcousticModel, topology: Topology, data: TrainingSet, frames: float) -> AcousticModel:
    """Return a model with the tied states of `topology`, each estimated by MAP from its state in `roots`."""
    parents = np.zeros(topology.pdfs, np.int64)
    parents[topology.table] = roots.topology.table  # each tied state's pdf in `roots`
    prior = roots.mixtures.chosen(parents)
    model = replace(roots, topology=topology, mixtures=prior, loops=roots.loops[parents])

    def accumulate(model: AcousticModel, *, first: bool = False, unadapted: bool = False) -> Statistics:
        def work(chunk: Chunk) -> Arrays:
            aligned = alignment_from_contexts(chunk, topology)
            if first:
                chunk["alignment"] = aligned._asdict()
            observed = chunk.unadapted(model) if unadapted else None
            return chunk_expectations(model, chunk, chunk.features(model), aligned, observed)

        return statistics_of(data.total(work, writes=["alignment"] if first else []))

    for iteration in range(ITERATIONS):
        statistics = accumulate(model, first=iteration == 0)
        model = replace(model, mixtures=map_mixtures(prior, statistics, frames))
    if not roots.first_pass:
        return model
    first_pass = map_mixtures(roots.first_pass.chosen(parents), accumulate(model, unadapted=True), frames)
    return replace(model, first_pass=first_pass)
