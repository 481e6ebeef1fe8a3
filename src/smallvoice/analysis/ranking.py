"""The coefficients in order of the errors that each makes alone, and the best few together (Ghai 2011, 7.2)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from smallvoice.adapt.registry import incompatibility
from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.adapt.truncate import Coefficients, coefficient_names
from smallvoice.analysis.base import DecodeAnalysis, Row, Sources, series
from smallvoice.base.errors import InputError
from smallvoice.data.datadir import read_data_dir
from smallvoice.data.dataset import DataSet
from smallvoice.frontend.settings import Adjustment
from smallvoice.graphs.graph import load_graph
from smallvoice.model.acoustic import load_model
from smallvoice.recognition.recognizer import Recognizer
from smallvoice.scoring.counting import without_notes
from smallvoice.scoring.significance import interval_columns, wer_interval
from smallvoice.scoring.wer import Errors, count_errors, total

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STEP = 3  # between the numbers of coefficients that are tried together


class Ranking(DecodeAnalysis):
    """Ranks the coefficients by the WER of each alone, and gives the WER of the best k together (Ghai 2011, 7.2).

    Coefficients are tried together on every second speaker, in the order that the other speakers give them.
    """

    DECODES_ITSELF: ClassVar = True
    TITLE: ClassVar = "Coefficients by rank"

    def tabulate(self, sources: Sources) -> list[Row]:
        assert sources.model and sources.graph
        model = load_model(sources.model)
        graph = load_graph(sources.graph)
        if reason := incompatibility(Coefficients(keep=("C1",)), model.frontend, model.projection is not None, False):
            raise InputError(f"{sources.model}: the ranking {reason}; choose another model")
        dataset = sum(map(read_data_dir, sources.data.values()), start=DataSet(()))
        names = coefficient_names(model.frontend)
        references = {u.id: u.language.keys(without_notes(u.text or "", u.language)) for u in dataset.utterances}
        speakers = []
        for name, utterances in dataset.by_speaker().items():
            recordings = {u.id: Speech.in_memory(u.samples(model.frontend.sample_rate)) for u in utterances}
            statics = {key: Speaker(name, model, recordings).statics(key, Adjustment()) for key in recordings}
            speakers.append(
                Speaker(name, model, {key: replace(recordings[key], cepstra=statics[key]) for key in recordings})
            )

        recognizer = Recognizer(graph, sources.decoding.model_copy(update={"lattice_beam": 0.0}))

        def errors(speaker: Speaker, keep: Sequence[str]) -> Errors:
            state = Coefficients(keep=tuple(keep)).estimate(speaker, speaker.initial_state())
            state = recognizer.decode(speaker, state)
            return total(count_errors(references[key], state.words(key)) for key in speaker.recordings)

        alone = {name: [errors(speaker, [name]) for speaker in speakers] for name in names}

        def ranked_by(chosen: slice) -> list[str]:
            return sorted(names, key=lambda name: total(alone[name][chosen]).count)

        even, odd, everyone = slice(0, None, 2), slice(1, None, 2), slice(None)
        orders = [ranked_by(odd), ranked_by(even)]  # for the even speakers, and for the odd
        rows = []
        for rank, name in enumerate(ranked_by(everyone), 1):
            tried = speakers if rank % _STEP == 0 or rank == len(names) else []
            together = [errors(speaker, orders[number % 2][:rank]) for number, speaker in enumerate(tried)]
            rows.append(
                {"rank": rank, "coefficient": name, "wer_alone": total(alone[name]).wer}
                | {"wer_together": total(together).wer, **interval_columns(wer_interval(together))}
            )
        return rows

    def draw(self, rows: Sequence[Row], figure: "Figure") -> None:
        alone, together = figure.subplots(1, 2, width_ratios=[3, 2])
        alone.plot(*series(rows, "coefficient", "wer_alone"), "o")
        alone.set(ylabel="WER % with one coefficient", xlabel="D: delta")
        alone.tick_params("x", labelrotation=90, labelsize="x-small")
        together.plot(*series((r for r in rows if r["wer_together"] is not None), "rank", "wer_together"), "o-")
        together.fill_between(
            *series((r for r in rows if r["ci_low"] is not None), "rank", "ci_low", "ci_high"), alpha=0.2
        )
        together.set(xlabel="best coefficients kept", ylabel="WER %, with 95% interval", ylim=0)
