"""Write the lattices of a decode, the alignments of its references, and the tables that give their numbers meaning."""

import gzip
import logging
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from smallvoice.adapt.speaker import Speaker
from smallvoice.adapt.state import State
from smallvoice.base.errors import abridged
from smallvoice.base.parallel import parallel_map
from smallvoice.export.kaldi import ALIGNMENTS, LATTICES
from smallvoice.export.kaldi.lattice import lattice_lines, word_lattice
from smallvoice.export.kaldi.paths import TIE, Aligner, ranking_weights
from smallvoice.export.kaldi.transitions import Transitions
from smallvoice.io.atomic import atomic_path, write_lines
from smallvoice.io.text import write_table
from smallvoice.model.acoustic import AcousticModel
from smallvoice.search.decoder import Decoding

log = logging.getLogger(__name__)
_EPSILON, _FOR_GRAMMARS = "<eps>", ("#0", "<s>", "</s>")  # the latter let arpa2fst use the table of words
Words = Mapping[str, tuple[str, ...]]  # by utterance


class _Entries(NamedTuple):
    """An utterance's entries in the two archives, each gzipped, or empty if it has none."""

    lattice: bytes
    alignment: bytes


def write_kaldi_files(
    folder: Path,
    model: AcousticModel,
    states: Mapping[str, State],
    speaker_of: Callable[[str], Speaker],
    references: Words,
    decoding: Decoding,
    workers: int = 1,
) -> None:
    """Write the `KALDI_FILES` for the utterances that the speakers' states have hypotheses for."""
    lists = {key: own for state in states.values() for key, own in state.hypotheses.items()}
    decoding, transitions = ranking_weights(lists.values(), decoding), Transitions(model.topology, model.loops)
    heard = {word for own in lists.values() for each in own for word in each.words}
    spelt = {model.language.key(word): word for word in sorted(heard)}  # as an LM of the user's has it
    references = {key: tuple(spelt.get(word, word) for word in references[key]) for key in lists}
    words = heard.union(model.lexicon, *references.values()).difference([_EPSILON, *_FOR_GRAMMARS])
    numbers = {word: number for number, word in enumerate([_EPSILON, *sorted(words), *_FOR_GRAMMARS])}

    def export(name: str) -> dict[str, _Entries]:
        speaker, state, found = speaker_of(name), states[name], {}
        for key, speech in speaker.scored(state).items():
            if key in state.hypotheses:
                scores = speech.scorer.log_likelihoods()
                aligner = Aligner(partial(speaker.graph, key), scores, model.loops, transitions, decoding)
                paths, pieces = aligner.paths(lists[key]), aligner.pieces(references[key])
                found[key] = _Entries(
                    _zipped(lattice_lines(key, word_lattice(paths), numbers)) if paths else b"",
                    _zipped([" ".join([key, *(str(n) for each in pieces for n in each.ids)])]) if pieces else b"",
                )
        return found

    made = parallel_map(export, list(states), workers, unit="speakers")
    entries = {key: each for found in made for key, each in found.items()}
    _write_archive(folder / LATTICES, {key: each.lattice for key, each in entries.items()}, "hypothesis")
    _write_archive(folder / ALIGNMENTS, {key: each.alignment for key, each in entries.items()}, "transcript")
    write_lines(folder / "words.txt", (f"{word} {number}" for word, number in numbers.items()))
    write_lines(folder / "phones.txt", (f"{unit} {n}" for n, unit in enumerate([_EPSILON, *model.topology.units])))
    write_lines(folder / "transitions.mdl", transitions.lines())
    write_table(folder / "text.int", {key: " ".join(str(numbers[w]) for w in own) for key, own in references.items()})
    write_lines(folder / "scale.conf", [f"--acoustic-scale={1 / decoding.lm_weight:.9g}"])
    write_lines(folder / "frame_shift", [f"{model.frontend.shift_seconds:g}"])
    write_lines(folder / "num_jobs", ["1"])
    _warn_of_differences(states, decoding)


def _zipped(lines: Iterable[str]) -> bytes:
    return gzip.compress("".join(f"{line}\n" for line in lines).encode(), mtime=0)


def _write_archive(path: Path, entries: Mapping[str, bytes], text: str) -> None:
    """Write the entries in the order of their ids. Gzipped pieces make a gzipped whole."""
    with atomic_path(path) as partial_path, partial_path.open("wb") as file:
        file.writelines([*(entries[key] for key in sorted(entries)), _zipped([])])
    if lacking := sorted(key for key, entry in entries.items() if not entry):
        log.warning("%s lacks %s, which are silent or too short for their %s", path, abridged(lacking), text)


def _warn_of_differences(states: Mapping[str, State], decoding: Decoding) -> None:
    weights = decoding.lm_weight, decoding.penalty
    lists = {key: own for state in states.values() for key, own in state.hypotheses.items() if own}
    costs = {key: [each.cost(*weights) for each in own] for key, own in lists.items()}
    if risky := sorted(key for key, own in costs.items() if own[0] - min(own) >= TIE):
        log.warning(
            "hyp.txt has the strings of least risk, which are not the best paths in %d of %d utterances (%s); "
            "for the best paths there too, set mbr_scale to 0",
            *(len(risky), len(lists), abridged(risky, 3)),
        )
    adjustments = {key: each for state in states.values() for key, each in state.adjustments.items()}
    if stretched := sorted(key for key in lists if adjustments[key].duration != 1):
        log.warning(
            "a stage changed the duration of %s; divide the times that Kaldi gives by `duration` in adjustments.tsv",
            abridged(stretched, 3),
        )
