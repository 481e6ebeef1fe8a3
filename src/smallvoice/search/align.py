"""Align an utterance to its transcript, by forward-backward or by Viterbi."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smallvoice.base.kernels import kernel, select
from smallvoice.base.lanes import LANES
from smallvoice.graphs.transcript_graph import START, TranscriptGraph
from smallvoice.model.posteriors import Posteriors
from smallvoice.model.scorer import Scorer
from smallvoice.model.tiles import NO_GAUSSIANS, Gaussians, score_tile, take_tile, work_space

BEAM = 250.0  # nats
_MOST_VALUES = 24_000_000  # in the bands of all frames together, which bounds the memory of a long recording
_NEGLIGIBLE = 1e-5  # posteriors below this are dropped
# ln(1 + exp(-gap)) is read from a table, to 1e-5. Beyond the widest gap it is under 1e-6.
_STEPS, _WIDEST_GAP = 64, 14.0
_LOG_ADD = np.append(np.log1p(np.exp(-np.arange(_STEPS * _WIDEST_GAP) / _STEPS)), [0, 0])


@dataclass(frozen=True, eq=False)
class StateAlignment:
    """An alignment shares an utterance's frames among the states of its transcript's graph."""

    log_likelihood: float
    posteriors: Posteriors  # of pdfs, in the order of frames
    nodes: np.ndarray  # the graph's node for each posterior
    stays: np.ndarray  # the part of each posterior that arrived by the self-loop


def align(
    graph: TranscriptGraph,
    scorer: Scorer | np.ndarray,
    loops: np.ndarray,
    *,
    best_path: bool = False,
    beam: float = BEAM,
    scale: float = 1.0,
    bias: Callable[[np.ndarray], np.ndarray] | None = None,
) -> StateAlignment | None:
    """Return the posteriors of an utterance's HMM states by forward-backward, or with `best_path` its Viterbi path.

        f_t(j) = b_j(x_t)^scale Σ_i f_{t-1}(i) a_ij                    the forward probability, alpha
        g_{t-1}(i) = Σ_j g_t(j) f_{t-1}(i) a_ij / Σ_k f_{t-1}(k) a_kj    the posterior, gamma

    a_ij is a transition's probability and b_j a state's likelihood. g is that of Ghai 2011, equation B.14, and the
    terms of its sum are those of B.16. They are handed backwards, so no beta is needed. Viterbi takes the best i alone.
    Gaussians are scored only for the states that lie within the beam.

    Parameters
    ----------
    scorer : of the utterance, or its (frames, pdfs) log likelihoods if they are at hand
    loops : (pdfs,), self-loop probabilities
    beam : in nats. It keeps only states from which the end can still be reached, so it never makes an alignment fail.
    scale : the acoustic scale. Below 1, it spreads the posteriors.
    bias : from a list of pdfs, what is added to their scores, as (frames, pdfs)

    Returns
    -------
    The alignment, with its log likelihood in nats. None if the transcript needs more frames than there are.
    """
    if len(scorer) < graph.least_frames:
        return None
    needed, columns, stay, weights, finals = _prepared(*graph[:5], loops)
    if isinstance(scorer, Scorer) and (tiles := scorer.for_tiles()):
        on_demand = *tiles, needed, float(scale)
        scores = np.zeros((len(scorer), len(needed)), np.float32)
    else:
        on_demand = NO_GAUSSIANS, np.zeros((0, 0), np.float32), needed, 1.0
        given = scorer.log_likelihoods(pdfs=needed) if isinstance(scorer, Scorer) else scorer[:, needed]
        scores = np.multiply(given, scale, dtype=np.float32, order="C")
    if bias:
        scores += scale * bias(needed)
    arcs = (stay, graph.arc_offsets, graph.sources, weights)
    *forward, total, last = _forward(*on_demand, scores, columns, *arcs, finals, float(beam), best_path)
    frames, nodes, occupancy, stays = _backward(*forward, scores, columns, *arcs, last, best_path)
    return StateAlignment(total, Posteriors(frames, graph.pdfs[nodes], occupancy), nodes, stays)


@kernel
def _prepared(
    pdfs: np.ndarray,
    offsets: np.ndarray,
    sources: np.ndarray,
    choices: np.ndarray,
    ends: np.ndarray,
    loops: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the distinct pdfs, each node's place among them, and the log probabilities of loops, arcs and ends."""
    places, needed, count = np.full(len(loops), -1), np.empty(len(pdfs), np.int64), 0
    columns, stay, leave = np.empty(len(pdfs), np.int64), np.empty(len(pdfs)), np.zeros(len(pdfs) + 1)
    weights, finals = np.empty(len(sources)), np.empty(len(pdfs))
    for node, pdf in enumerate(pdfs):
        if places[pdf] < 0:
            places[pdf], needed[count], count = count, pdf, count + 1
        columns[node], stay[node], leave[node] = places[pdf], np.log(loops[pdf]), np.log1p(-loops[pdf])
        finals[node] = ends[node] + leave[node]
        for arc in range(offsets[node], offsets[node + 1]):
            weights[arc] = choices[arc] + leave[sources[arc]]  # START reads the last, which is 0
    return needed[:count], columns, stay, weights, finals


@kernel
def _forward(
    gaussians: Gaussians,
    features: np.ndarray,
    needed: np.ndarray,
    scale: float,
    scores: np.ndarray,
    columns: np.ndarray,
    stay: np.ndarray,
    offsets: np.ndarray,
    sources: np.ndarray,
    weights: np.ndarray,
    finals: np.ndarray,
    beam: float,
    best_path: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, float, np.ndarray]:
    """Compute the forward log probabilities of each frame, for the band of nodes within the beam.

    Frame t has the values from starts[t] up to starts[t + 1], for the nodes from lows[t] on, less bests[t].
    Return the values, starts, lows and bests, the log likelihood, and the last frame's posteriors.
    If there are `features`, the scaled log likelihoods under `gaussians` are added to `scores` where they are needed.
    """
    frames, nodes = len(scores), len(columns)
    to_go = np.full(nodes, frames, np.int64)  # the fewest further frames that reach the end
    reach = np.zeros(nodes + 1, np.int64)  # one past the last successor; START's is at the end
    for node in range(nodes - 1, -1, -1):
        if finals[node] > -np.inf:
            to_go[node] = 0
        reach[node] = max(reach[node], node + 1)
        for arc in range(offsets[node], offsets[node + 1]):
            reach[sources[arc]] = max(reach[sources[arc]], node + 1)
            if sources[arc] != START:
                to_go[sources[arc]] = min(to_go[sources[arc]], to_go[node] + 1)
    starts, lows, bests = np.zeros(frames + 1, np.int64), np.zeros(frames, np.int64), np.zeros(frames)
    row, widest = np.full(nodes + 1, -np.inf), max(_MOST_VALUES // (2 * frames), 100)
    values = np.empty(frames * min(nodes, 2 * widest), np.float32)  # what is never written takes no memory
    row[START], low, high = 0.0, 0, reach[START]
    moments, ring = work_space(gaussians, features.shape[1])
    scored = np.full(len(needed), 0 if len(features) else frames)  # each pdf's first unscored frame
    for frame in range(frames):
        if frame % LANES == 0 and len(features):
            take_tile(features, frame, moments)
        best, leader = -np.inf, low
        for node in range(high - 1, low - 1, -1):  # backwards, so that the sources still hold the frame before
            total = row[node] + stay[node]
            for arc in range(offsets[node], offsets[node + 1]):
                other = weights[arc] + row[sources[arc]]
                gap = abs(other - total)
                total = max(total, other)
                if not best_path:
                    place = select(gap < _WIDEST_GAP, gap, _WIDEST_GAP) * _STEPS  # two impossible paths differ by NaN
                    step = np.uint32(place)
                    total += _LOG_ADD[step] + (place - step) * (_LOG_ADD[step + np.uint32(1)] - _LOG_ADD[step])
            column = np.uint32(columns[node])
            if scored[column] <= frame and total > -np.inf:
                start, tile = gaussians.offsets[needed[column]], frame - frame % LANES
                score_tile(gaussians, needed[column], moments, ring, start)
                scored[column] = min(tile + LANES, frames)
                for lane in range(scored[column] - tile):
                    scores[tile + lane, column] += scale * ring[start & len(ring) - 1, lane]
            row[node] = total + scores[frame, column] if to_go[node] < frames - frame else -np.inf
            if row[node] > best:
                best, leader = row[node], node
        row[START], first, last, furthest = -np.inf, high, low, low
        for node in range(low, high):
            if row[node] > best - beam and abs(node - leader) < widest:
                first, last, furthest = min(first, node), node + 1, max(furthest, reach[node])
            else:
                row[node] = -np.inf
        lows[frame], starts[frame + 1], bests[frame] = first, starts[frame] + last - first, best
        for node in range(first, last):
            values[starts[frame] + node - first] = row[node] - best
        low, high = first, furthest
    winner, mass = 0, 0.0
    for node in range(nodes):
        row[node] += finals[node]
        winner = node if row[node] > row[winner] else winner
    best = row[winner]
    for node in range(nodes):
        row[node] = node == winner if best_path else np.exp(row[node] - best)
        mass += row[node]
    for node in range(nodes):
        row[node] /= mass
    return values, starts, lows, bests, best + np.log(mass), row[:nodes]


@kernel
def _backward(
    forward: np.ndarray,
    starts: np.ndarray,
    lows: np.ndarray,
    bests: np.ndarray,
    scores: np.ndarray,
    columns: np.ndarray,
    stay: np.ndarray,
    offsets: np.ndarray,
    sources: np.ndarray,
    weights: np.ndarray,
    posterior: np.ndarray,
    best_path: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Hand each node's posterior back to its predecessors, in proportion to what each gave it going forward."""
    room = len(lows) if best_path else starts[-1]
    out_frames, out_nodes = np.empty(room, np.int32), np.empty(room, np.int32)
    occupancy, stays = np.empty(room, np.float32), np.empty(room, np.float32)
    count = 0

    def before(frame: int, node: int) -> float:
        index = starts[frame - 1] + node - lows[frame - 1]
        return forward[index] + bests[frame - 1] if starts[frame - 1] <= index < starts[frame] else -np.inf

    for frame in range(len(lows) - 1, -1, -1):
        for index in range(starts[frame], starts[frame + 1]):  # predecessors come earlier, so they have been read
            node = lows[frame] + index - starts[frame]
            mass, posterior[node] = posterior[node], 0.0
            if mass < _NEGLIGIBLE:
                continue
            if frame and best_path:
                chosen, best = node, before(frame, node) + stay[node]
                for arc in range(offsets[node], offsets[node + 1]):
                    if before(frame, sources[arc]) + weights[arc] > best:
                        chosen, best = sources[arc], before(frame, sources[arc]) + weights[arc]
                posterior[chosen] = mass
            elif frame:
                arrived = forward[index] + bests[frame] - scores[frame, columns[node]]
                posterior[node] = mass * np.exp(before(frame, node) + stay[node] - arrived)
                for arc in range(offsets[node], offsets[node + 1]):
                    if sources[arc] != START:
                        posterior[sources[arc]] += mass * np.exp(before(frame, sources[arc]) + weights[arc] - arrived)
            out_frames[count], out_nodes[count] = frame, node
            occupancy[count], stays[count] = mass, posterior[node]
            count += 1
    back = slice(count - 1, None, -1)
    return out_frames[back].copy(), out_nodes[back].copy(), occupancy[back].copy(), stays[back].copy()
