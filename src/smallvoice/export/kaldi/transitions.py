"""Number a model's HMM transitions as Kaldi does, and write its transition model."""

from collections.abc import Iterator

import numpy as np

from smallvoice.graphs.transcript_graph import TranscriptGraph
from smallvoice.model.topology import Topology


class Transitions:
    """Each unit, state and pdf that go together have two ids: that of the self-loop, and then that of moving on.

    Kaldi's phones are the units, counted from 1.
    """

    def __init__(self, topology: Topology, loops: np.ndarray) -> None:
        self._topology, self._loops = topology, loops
        self._triples = [
            (unit, place, pdf)
            for unit in range(len(topology.units))
            for place, state in enumerate(topology.states_of(unit))
            for pdf in np.unique(topology.table[state]).tolist()
        ]
        self._codes = self._code(*np.array(self._triples).T)

    def _code(self, units: np.ndarray, places: np.ndarray, pdfs: np.ndarray) -> np.ndarray:
        return (self._topology.offsets[units] + places).astype(np.int64) * len(self._loops) + pdfs

    def ids(self, graph: TranscriptGraph, nodes: np.ndarray) -> np.ndarray:
        """Return the id of each frame of a path. As in Kaldi's graphs, a state's move comes before its self-loops."""
        _, units, places, _ = graph.labels[nodes].T
        triples = np.searchsorted(self._codes, self._code(units, places, graph.pdfs[nodes]))
        return 2 * triples + 1 + (np.diff(nodes, prepend=-1) != 0)

    def lines(self) -> Iterator[str]:
        """Yield the transition model in Kaldi's text form."""
        sizes = np.diff(self._topology.offsets)
        yield "<TransitionModel>\n<Topology>"
        for size in np.unique(sizes):
            phones = " ".join(map(str, np.flatnonzero(sizes == size) + 1))
            yield f"<TopologyEntry>\n<ForPhones> {phones} </ForPhones>"
            for n in range(size):
                yield f"<State> {n} <PdfClass> {n} <Transition> {n} 0.5 <Transition> {n + 1} 0.5 </State>"
            yield f"<State> {size} </State>\n</TopologyEntry>"
        yield f"</Topology>\n<Triples> {len(self._triples)}"
        yield from (f"{unit + 1} {place} {pdf}" for unit, place, pdf in self._triples)
        stay = self._loops[[pdf for _, _, pdf in self._triples]]
        log_probabilities = " ".join(f"{each:.7g}" for each in np.log([stay, 1 - stay]).T.ravel())
        yield f"</Triples>\n<LogProbs> [ 0 {log_probabilities} ]\n</LogProbs>\n</TransitionModel>"
