"""Forward-backward and Viterbi alignment of an utterance to its transcript."""

from dataclasses import dataclass

import numpy as np

from smallvoice.kernels import kernel
from smallvoice.model.gmm import Mixtures, Posteriors
from smallvoice.search.transcript_graph import START, TranscriptGraph

BEAM = 250.0  # nats
_NEGLIGIBLE = 1e-5  # posteriors below this are dropped


@dataclass(frozen=True, eq=False)
class Alignment:
    log_likelihood: float
    posteriors: Posteriors  # of pdfs, in the order of frames
    nodes: np.ndarray  # the graph's node for each posterior
    stays: np.ndarray  # the part of each posterior that arrived by the self-loop


def align(
    graph: TranscriptGraph,
    mixtures: Mixtures,
    loops: np.ndarray,
    features: np.ndarray,
    *,
    best_path: bool = False,
    beam: float = BEAM,
    scale: float = 1.0,
) -> Alignment | None:
    """Sum over all paths, or follow the best one. None if the transcript needs more frames than there are.

    The beam keeps only states from which the end can still be reached, so it never makes an alignment fail.
    `scale` multiplies the acoustic scores: below 1, it spreads the posteriors.
    """
    if len(features) < graph.least_frames:
        return None
    needed, columns = np.unique(graph.pdfs, return_inverse=True)
    scores = mixtures.log_likelihoods(features, needed)
    scores *= scale
    stay, leave = np.log(loops[graph.pdfs]), np.log1p(-loops[graph.pdfs])
    weights = graph.weights + np.where(graph.sources == START, 0.0, leave[graph.sources])
    finals = graph.finals + leave
    arcs = (stay, graph.arc_offsets, graph.sources, weights)

    forward = np.full((len(features), len(graph.pdfs)), -np.inf)
    _forward(forward, scores, columns, *arcs, finals, beam, best_path)
    ending = forward[-1] + finals
    total = float(ending.max() if best_path else np.logaddexp.reduce(ending))
    last = np.eye(1, len(ending), int(ending.argmax()))[0] if best_path else np.exp(ending - total)
    frames, nodes, occupancy, stays = (
        np.ascontiguousarray(values[::-1]) for values in _backward(forward, scores, columns, *arcs, last, best_path)
    )
    return Alignment(total, Posteriors(frames, graph.pdfs[nodes], occupancy), nodes, stays)


@kernel
def _forward(
    forward: np.ndarray,
    scores: np.ndarray,
    columns: np.ndarray,
    stay: np.ndarray,
    offsets: np.ndarray,
    sources: np.ndarray,
    weights: np.ndarray,
    finals: np.ndarray,
    beam: float,
    best_path: bool,
) -> None:
    """Fill `forward` with the log probability of each frame's prefix ending in each node, where unpruned."""
    frames, nodes = forward.shape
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

    low, high = 0, reach[START]
    for frame in range(frames):
        best = -np.inf
        for node in range(low, high):
            if to_go[node] >= frames - frame:
                continue
            total = forward[frame - 1, node] + stay[node] if frame else -np.inf
            for arc in range(offsets[node], offsets[node + 1]):
                if (sources[arc] == START) != (frame == 0):
                    continue
                other = weights[arc] + (forward[frame - 1, sources[arc]] if frame else 0.0)
                gap = abs(other - total)
                total = max(total, other)
                if gap < 14.0 and not best_path:
                    total += np.log(np.float32(1.0) + np.exp(np.float32(-gap)))
            forward[frame, node] = total + scores[frame, columns[node]]
            best = max(best, forward[frame, node])
        first, last = high, low
        for node in range(low, high):
            if forward[frame, node] > best - beam:
                first, last = min(first, node), max(last, reach[node])
            else:
                forward[frame, node] = -np.inf
        low, high = first, last


@kernel
def _backward(
    forward: np.ndarray,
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
    out_frames, out_nodes = np.empty(forward.size, np.int32), np.empty(forward.size, np.int32)
    occupancy, stays = np.empty(forward.size, np.float32), np.empty(forward.size, np.float32)
    count = 0
    for frame in range(len(forward) - 1, -1, -1):
        for node in range(len(posterior)):  # predecessors come earlier, so they have been read already
            mass, posterior[node] = posterior[node], 0.0
            if mass < _NEGLIGIBLE:
                continue
            if frame and best_path:
                chosen, best = node, forward[frame - 1, node] + stay[node]
                for arc in range(offsets[node], offsets[node + 1]):
                    if sources[arc] != START and forward[frame - 1, sources[arc]] + weights[arc] > best:
                        chosen, best = sources[arc], forward[frame - 1, sources[arc]] + weights[arc]
                posterior[chosen] = mass
            elif frame:
                arrived = forward[frame, node] - scores[frame, columns[node]]
                posterior[node] = mass * np.exp(forward[frame - 1, node] + stay[node] - arrived)
                for arc in range(offsets[node], offsets[node + 1]):
                    if sources[arc] != START:
                        share = np.exp(forward[frame - 1, sources[arc]] + weights[arc] - arrived)
                        posterior[sources[arc]] += mass * share
            out_frames[count], out_nodes[count] = frame, node
            occupancy[count], stays[count] = mass, posterior[node]
            count += 1
    return out_frames[:count], out_nodes[:count], occupancy[:count], stays[:count]
