"""A state is what one stage hands to the next for one speaker. One file holds those of a test set."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from smallvoice.frontend.settings import Adjustment, adjustment_from
from smallvoice.io.bundle import BundleFormat, Parts
from smallvoice.model.transform import MeanTransform, compose
from smallvoice.search.decoder import Hypothesis

_FORMAT = BundleFormat("state")


@dataclass(frozen=True)
class Note:
    """A note records something that did not go as asked, such as a fallback."""

    subject: str  # a speaker or an utterance
    event: str  # a fixed phrase, by which notes are counted
    detail: str = ""


@dataclass(frozen=True, eq=False)
class State:
    """A state holds all that has been estimated for one speaker so far, and the latest hypotheses."""

    adjustments: Mapping[str, Adjustment]  # by utterance
    hypotheses: Mapping[str, list[Hypothesis]] = field(default_factory=dict)  # by utterance, best first
    feature_transform: np.ndarray | None = None  # [A b], as (dimensions, dimensions + 1)
    mean_transforms: tuple[MeanTransform, ...] = ()  # applied in order
    notes: tuple[Note, ...] = ()  # of the last stage
    canonical: bool = False  # whether the feature transform leads into a speaker-adaptive model's own space
    columns: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # of the features, by utterance; empty: all
    age_group: str | None = None  # whose means are used
    enrolled: tuple[str, ...] = ()  # if any, the only utterances that anything is estimated from

    def words(self, utterance: str) -> tuple[str, ...]:
        hypotheses = self.hypotheses.get(utterance)
        return hypotheses[0].words if hypotheses else ()

    @property
    def shared_columns(self) -> tuple[int, ...] | None:
        """Return the columns of the utterance that keeps the median number, or None if all are kept."""
        return sorted(self.columns.values(), key=len)[len(self.columns) // 2] if self.columns else None

    @property
    def typical_adjustment(self) -> Adjustment:
        """Return the adjustment of median warp, with the mean bias and the median filter width and signal changes."""
        middle = sorted(self.adjustments.values(), key=lambda each: each.warp)[len(self.adjustments) // 2]
        for name in ("least_width", "pitch", "duration", "oq", "rq", "sq"):
            given = [getattr(each, name) for each in self.adjustments.values()]
            values = sorted(value for value in given if value)  # 0 and None mean unset
            if values:
                middle = replace(middle, **{name: values[len(values) // 2]})
        biases = [each.bias for each in self.adjustments.values() if each.bias]
        return replace(middle, bias=tuple(np.mean(biases, axis=0).round(3).tolist())) if biases else middle

    def generalised_to(self, utterances: Collection[str]) -> "State":
        """Return the state for other utterances, which get its transforms and its typical adjustment and columns."""
        shared = self.shared_columns
        columns = dict.fromkeys(utterances, shared) if shared else {}
        return replace(self, adjustments=dict.fromkeys(utterances, self.typical_adjustment), columns=columns)

    def adjusted(self, **changes: Any) -> "State":
        return replace(self, adjustments={key: replace(old, **changes) for key, old in self.adjustments.items()})

    def supervised_by(self, transcripts: Mapping[str, tuple[str, ...]]) -> "State":
        return replace(self, hypotheses={key: [Hypothesis(transcripts[key], 0, 0)] for key in self.adjustments})

    def noting(self, *notes: Note) -> "State":
        return replace(self, notes=self.notes + notes)

    def with_feature_transform(self, transform: np.ndarray) -> "State":
        """Return the state with `transform` applied to the features after the present transform."""
        before = self.feature_transform
        return replace(self, feature_transform=transform if before is None else compose(transform, before))

    def with_mean_transform(self, transform: MeanTransform) -> "State":
        return replace(self, mean_transforms=(*self.mean_transforms, transform))


def state_parts(state: State, prefix: str) -> Parts:
    header = {
        "adjustments": {key: asdict(value) for key, value in state.adjustments.items()},
        "hypotheses": {
            key: [(" ".join(h.words), h.acoustic, h.grammar, h.posterior) for h in hypotheses]
            for key, hypotheses in state.hypotheses.items()
        },
        "mean_transforms": len(state.mean_transforms),
        "notes": [astuple(note) for note in state.notes],
        **{name: getattr(state, name) for name in ("canonical", "columns", "age_group", "enrolled")},
    }
    arrays = {"features": state.feature_transform}
    for position, transform in enumerate(state.mean_transforms):
        arrays |= {f"{name}.{position}": value for name, value in vars(transform).items()}
    return header, {prefix + name: value for name, value in arrays.items() if value is not None}


def state_from(stored: Mapping[str, Any], arrays: Mapping[str, np.ndarray], prefix: str) -> State:
    return State(
        {key: adjustment_from(value) for key, value in stored["adjustments"].items()},
        {
            key: [Hypothesis(tuple(text.split()), *costs) for text, *costs in hypotheses]
            for key, hypotheses in stored["hypotheses"].items()
        },
        arrays.get(f"{prefix}features"),
        tuple(
            MeanTransform(*(arrays.get(f"{prefix}{part.name}.{position}") for part in fields(MeanTransform)))
            for position in range(stored["mean_transforms"])
        ),
        tuple(Note(*note) for note in stored["notes"]),
        stored["canonical"],
        {key: tuple(columns) for key, columns in stored["columns"].items()},
        stored["age_group"],
        tuple(stored["enrolled"]),
    )


def save_states(path: Path, states: Mapping[str, State], made_with: str | None = None) -> None:
    """Write the states of all speakers, with the digest of their model. Arrays are named by the speaker's position."""
    parts = {speaker: state_parts(state, f"{number}.") for number, (speaker, state) in enumerate(states.items())}
    arrays = {name: value for _, each in parts.values() for name, value in each.items()}
    speakers = {speaker: header for speaker, (header, _) in parts.items()}
    _FORMAT.write(path, {"speakers": speakers, "made_with": made_with}, arrays)


def states_made_with(path: Path) -> str | None:
    """Return the digest that `save_states` was given, which the files of releases before 0.2.0 lack."""
    with _FORMAT.read(path) as (header, _):
        return header.get("made_with")


def load_states(path: Path) -> dict[str, State]:
    with _FORMAT.read(path) as (header, arrays):
        speakers = enumerate(header["speakers"].items())
        return {speaker: state_from(stored, arrays, f"{number}.") for number, (speaker, stored) in speakers}
