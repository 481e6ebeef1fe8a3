"""Divide training speech into chunks of whole speakers. Only the chunks that are being worked on are in memory."""

import json
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smallvoice.graphs.transcript_graph import TranscriptGraph
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.transform import apply_affine
from smallvoice.train.passes import Arrays, Passes, read_arrays, write_arrays

Words = tuple[str, ...]
_CHUNK_WORDS = 450  # about five minutes
_GRAPH_ARRAYS = TranscriptGraph._fields[:-1]  # all but least_frames


class Encoded(NamedTuple):
    frames: np.ndarray  # an encoder's, (frames, width)
    places: np.ndarray  # (frames,): the frame of the example's statics that each lies in


class Example(NamedTuple):
    id: str
    words: Words
    statics: np.ndarray  # normalised
    aligner_statics: np.ndarray | None = None  # where the aligner needs others
    encoded: Encoded | None = None  # for a network of their own
    taught: np.ndarray | None = None  # (frames, draws): a teacher's labels

    @property
    def as_aligned(self) -> np.ndarray:
        """Return the aligner's statics, cut or padded to the number of frames of the example's own.

        At another sample rate, rounding may have given them a frame more or less.
        """
        theirs = self.statics if self.aligner_statics is None else self.aligner_statics
        return theirs.take(np.arange(len(self.statics)), axis=0, mode="clip") if len(theirs) else theirs


class TrainingSet:
    """This divides the speakers into chunks, and makes passes over them.

    `load` gives the examples of the speaker of that number, and of each altered copy of that speaker.
    """

    def __init__(
        self,
        transcripts: Sequence[Mapping[str, Words]],
        load: Callable[[int], Iterable[list[Example]]],
        passes: Passes,
        aligner: AcousticModel | None = None,
        *,
        has_encoded: bool = False,
        has_teacher: bool = False,
        held_out: frozenset[str] = frozenset(),
    ) -> None:
        self.transcripts, self.load, self.passes, self.aligner = transcripts, load, passes, aligner
        self.has_encoded = has_encoded  # whether the examples bring an encoder's frames
        self.has_teacher = has_teacher  # whether they bring a teacher's labels
        self.held_out = held_out  # the ids of the examples that tell a network when to stop
        self.frames = 0  # known after the first pass
        self.written: dict[str, int] = {}  # the pass that last wrote each item
        self._replaced: dict[str, int] = {}
        self.members: list[list[int]] = []  # each chunk's speakers
        words = _CHUNK_WORDS
        for number, texts in enumerate(transcripts):
            if words >= _CHUNK_WORDS:
                self.members.append([])
                words = 0
            self.members[-1].append(number)
            words += sum(len(text) or 1 for text in texts.values())

    def total(
        self, work: Callable[["Chunk"], Mapping[str, np.ndarray | float]], writes: Collection[str] = ()
    ) -> Arrays:
        """Make one pass, and return the sum of `work` over the chunks.

        The items that it `writes` go beside their old versions, so that a pass that is cut short can be redone.
        """

        def run(number: int) -> Mapping[str, np.ndarray | float]:
            chunk = Chunk(self, number)
            for item, version in self._replaced.items():
                chunk.path(item, version).unlink(missing_ok=True)
            return work(chunk)

        version, sums = self.passes.current, self.passes.total(run, len(self.members))
        self._replaced = {item: self.written[item] for item in writes if item in self.written}
        self.written |= dict.fromkeys(writes, version)
        return sums

    def stride(self, frames: int) -> int:
        """Return the n for which every n-th example of each speaker gives about so many frames in all."""
        return max(round(self.frames / frames), 1)


class Chunk:
    """A chunk stores what has been worked out for it as items of named arrays. Frames count from its start."""

    def __init__(self, data: TrainingSet, number: int) -> None:
        self.data, self.number = data, number
        self._items: dict[str, Arrays] = {}
        self._unadapted: dict[AcousticModel, np.ndarray] = {}

    def path(self, item: str, version: int) -> Path:
        return self.data.passes.folder / f"chunk{self.number}" / f"{item}{version}.npz"

    def __contains__(self, item: str) -> bool:
        return item in self._items or item in self.data.written

    def __getitem__(self, item: str) -> Arrays:
        if item not in self._items:
            self._items[item] = read_arrays(self.path(item, self.data.written[item]))
        return self._items[item]

    def __setitem__(self, item: str, arrays: Arrays) -> None:
        write_arrays(self.path(item, self.data.passes.current), arrays)
        self._items[item] = arrays

    def loaded(self) -> Iterator[list[Example]]:
        return (examples for number in self.data.members[self.number] for examples in self.data.load(number))

    def keep(self, speakers: Sequence[Sequence[Example]], width: int) -> None:
        """Write the item `speech`, and `encoded` and `taught` if the set has those."""
        examples = [example for each in speakers for example in each]
        self["speech"] = {
            "statics": np.concatenate([np.zeros((0, width), np.float32), *(e.statics for e in examples)]),
            "edges": np.cumsum([0, *(len(e.statics) for e in examples)]),
            "speakers": np.cumsum([0, *(len(each) for each in speakers if each)]),
            "texts": np.frombuffer(json.dumps([(e.id, e.words) for e in examples]).encode(), np.uint8),
        }
        if self.data.has_teacher:
            taught = [e.taught for e in examples if e.taught is not None]
            self["taught"] = {"labels": np.concatenate(taught or [np.zeros((0, 0), np.uint16)])}
        if self.data.has_encoded:
            starts = self["speech"]["edges"]
            encoded = [(e.encoded, start) for e, start in zip(examples, starts, strict=False) if e.encoded]
            self["encoded"] = {
                "frames": np.concatenate([e.frames for e, _ in encoded] or [np.zeros((0, 0))], dtype=np.float16),
                "places": np.concatenate([np.zeros(0, np.int64), *(start + e.places for e, start in encoded)]),
                "edges": np.cumsum([0, *(len(e.frames) for e, _ in encoded)]),
            }

    @cached_property
    def texts(self) -> list[tuple[str, list[str]]]:
        """Return each example's id and words."""
        return json.loads(self["speech"]["texts"].tobytes())

    @cached_property
    def spans(self) -> list[slice]:
        """Return each example's frames."""
        return [slice(*pair) for pair in pairwise(self["speech"]["edges"].tolist())]

    @cached_property
    def speakers(self) -> list[range]:
        """Return the numbers of each speaker's examples."""
        return [range(*pair) for pair in pairwise(self["speech"]["speakers"].tolist())]

    def frames_of(self, speaker: range) -> slice:
        return slice(self.spans[speaker[0]].start, self.spans[speaker[-1]].stop)

    def frames_among(self, speaker: range, edges: np.ndarray, wanted: Container[str] | None) -> np.ndarray:
        """List the frames of those of a speaker's examples that are wanted, or of all. `edges` part the examples."""
        numbers = [number for number in speaker if wanted is None or self.texts[number][0] in wanted]
        return np.concatenate([np.zeros(0, int), *(np.arange(edges[number], edges[number + 1]) for number in numbers)])

    def sample(self, stride: int) -> list[int]:
        """Return the numbers of every `stride`-th example of each speaker."""
        return [number for speaker in self.speakers for number in speaker[::stride]]

    def joined(self, function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Apply a function to each example's statics, and join the results end to end."""
        statics = self["speech"]["statics"]
        return np.concatenate([function(statics[span]) for span in self.spans or [slice(0)]])

    def unadapted(self, model: AcousticModel) -> np.ndarray:
        """Return the model's features, without the speakers' transforms. They are kept, and must not be changed."""
        if model not in self._unadapted:
            self._unadapted[model] = self.joined(model.features)
        return self._unadapted[model]

    def features(self, model: AcousticModel) -> np.ndarray:
        """Return the model's features through each speaker's transform, if there are any.

        The projection may have turned since the transforms were made.
        """
        unadapted = self.unadapted(model)
        if "transforms" not in self or model.projection is None:
            return unadapted
        # With R the turn since then, a transform [A, b] becomes R [A R⁻¹, b].
        turn = model.projection @ np.linalg.pinv(self["transforms"]["projection"])
        features, back = np.empty_like(unadapted), np.linalg.inv(turn)
        for speaker, matrix in zip(self.speakers, self["transforms"]["matrices"], strict=True):
            turned = turn @ np.column_stack([matrix[:, :-1] @ back, matrix[:, -1]])
            features[self.frames_of(speaker)] = apply_affine(turned, unadapted[self.frames_of(speaker)])
        return features

    def keep_graphs(self, graphs: Sequence[TranscriptGraph]) -> None:
        """Write the item `graphs`: their arrays end to end, and each one's lengths and `least_frames`."""
        sizes = [[*map(len, graph[:-1]), graph.least_frames] for graph in graphs]
        arrays = {name: np.concatenate([getattr(graph, name) for graph in graphs]) for name in _GRAPH_ARRAYS if graphs}
        self["graphs"] = {"sizes": np.array(sizes, int), **arrays}

    @cached_property
    def graphs(self) -> list[TranscriptGraph]:
        stored = self["graphs"]
        if not len(stored["sizes"]):
            return []
        *sizes, least = stored["sizes"].T
        parts = []
        for name, lengths in zip(_GRAPH_ARRAYS, sizes, strict=True):
            parts.append([stored[name][start:end] for start, end in pairwise([0, *accumulate(lengths.tolist())])])
        return [TranscriptGraph._make(each) for each in zip(*parts, least.tolist(), strict=True)]
