"""The reading search and the free loop of phones, against planted paths and brute force."""

import itertools

import numpy as np
import pytest

from smallvoice.model.topology import SILENCE, context_free_topology
from smallvoice.reading.graph import reading_graph
from smallvoice.reading.search import ReadingSearch, StepKind
from smallvoice.reading.tracking import in_text_order
from smallvoice.recognition.costs import Costs
from smallvoice.search.phone_loop import free_loop

PHONES = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
TOPOLOGY = context_free_topology(dict.fromkeys(PHONES, 2), short_pause=False)
LEXICON = {phone: {(phone,): 1.0} for phone in PHONES}
COSTS = Costs(skip=2, repeat=3, stop=4, insertion=1, insertion_frame=0.3, aside=6, aside_frame=0.1)


def planted(sounds):
    """Each letter is a word of 12 frames, and each space a pause of as many."""
    units = [TOPOLOGY.pdfs_of(TOPOLOGY.index[SILENCE if sound == " " else sound]) for sound in sounds]
    pdfs = np.concatenate([np.repeat(own, 12 // len(own)) for own in units])
    return np.where(pdfs[:, None] == np.arange(TOPOLOGY.pdfs), 0, -1.5).astype(np.float32)


def search(text, scores, starts=(), any_order=False, block=10_000, beam=32.0):
    graph = reading_graph([[[word]] for word in text], starts, LEXICON, TOPOLOGY, COSTS, any_order=any_order)
    reading = ReadingSearch(graph, TOPOLOGY, COSTS, beam)
    for each in np.split(scores, range(block, len(scores), block)):
        reading.advance(each)
        steps = reading.best_path()  # which must not disturb the search
    return graph, steps


@pytest.mark.parametrize(
    ("sounds", "expected"),
    [
        (" ABCDEFGH ", ".ABCDEFGH."),
        ("ABDEFGH", "ABDEFGH"),
        ("AGH", "AGH"),
        ("ABCBCDEFGH", "ABCBCDEFGH"),
        ("ABCDE ABCDEFGH", "ABCDE.ABCDEFGH"),
        ("ABZCDEFGH", "AB+CDEFGH"),
        ("ABC     ", "ABC....."),
        ("ABCDZYXWVUZYEFGH", "ABCD++++++++EFGH"),
    ],
)
def test_a_planted_reading_is_found_frame_by_frame(sounds, expected):
    graph, steps = search("ABCDEFGH", planted(sounds))
    marks = {StepKind.PAUSE: ".", StepKind.INSERTION: "+", StepKind.ASIDE: "+"}
    frames = "".join((marks.get(s.kind) or "ABCDEFGH"[graph.words[s.gap]]) * (s.end - s.start) for s in steps)
    assert frames == "".join(mark * 12 for mark in expected)


@pytest.mark.parametrize(("sounds", "words"), [(" DEF ", [3, 4, 5]), ("GH ABC", [6, 7, 0, 1, 2]), ("DF", [3, 5])])
def test_prompts_are_read_in_any_order(sounds, words):
    graph, steps = search("ABCDEFGH", planted(sounds), starts=(0, 3, 6), any_order=True)
    assert [graph.words[step.gap] for step in steps if step.kind == StepKind.WORD] == words


def dense_best_score(text, scores, graph):
    """Viterbi over every state, with the cost of each jump from a table. It has no beam and no history."""
    gaps = len(text) + 1
    jump = np.where(np.eye(gaps), 0, np.inf)
    for (step, cost, per_word, from_end, to_start), a, b in itertools.product(graph.jumps, range(gaps), range(gaps)):
        if (b - a) * step > 0 and graph.is_end[a] >= from_end and graph.is_start[b] >= to_start:
            jump[a, b] = min(jump[a, b], cost + per_word * abs(b - a))
    pdfs = np.array([TOPOLOGY.pdfs_of(TOPOLOGY.index[word]) for word in text])
    arrivals, waits, states = -graph.start_costs, np.full((gaps, 3), -np.inf), np.full(pdfs.shape, -np.inf)
    for row in scores:
        entries, silence = (arrivals[:, None] - jump).max(axis=0), row[TOPOLOGY.is_silence].max()
        waits = np.maximum(waits, entries[:, None] - [0, COSTS.insertion, COSTS.aside])
        waits += [silence, -COSTS.insertion_frame, max(silence, -COSTS.aside_frame)]
        states = np.maximum(states, np.column_stack([entries[:-1], states[:, 0]])) + row[pdfs]
        arrivals = np.maximum(waits.max(axis=1), np.append(-np.inf, states[:, 1]))
    return (arrivals - graph.stop_costs).max(), jump


@pytest.mark.parametrize("seed", range(5))
def test_no_path_is_better_whatever_the_blocks(seed):
    rng, text = np.random.default_rng(seed), "ABCDEFGHIJKL"
    scores = planted(rng.choice(list(f"{text}Z  "), 25))
    scores += rng.normal(0, 0.5, scores.shape).astype(np.float32)
    graph, steps = search(text, scores, starts=(4, 9), block=7, beam=1e4)
    best, jump = dense_best_score(text, scores, graph)
    total, at = 0.0, 0
    for kind, gap, start, end in steps:
        own, silence = scores[start:end], scores[start:end, TOPOLOGY.is_silence].max(axis=1)
        total -= jump[at, gap]
        if kind == StepKind.WORD:
            first, second = own[:, TOPOLOGY.pdfs_of(TOPOLOGY.index[text[gap]])].T
            total += max(first[:cut].sum() + second[cut:].sum() for cut in range(1, len(own)))
        elif kind == StepKind.ASIDE:
            total += np.maximum(silence, -COSTS.aside_frame).sum() - COSTS.aside
        else:
            total += silence.sum() if kind == StepKind.PAUSE else -COSTS.insertion - COSTS.insertion_frame * len(own)
        at = gap + (kind == StepKind.WORD)
    assert total - graph.stop_costs[at] == pytest.approx(best, abs=1e-3)


def test_the_free_loop_spells_out_planted_phones():
    loop = free_loop(planted(" QZ A"), TOPOLOGY)
    expected = np.repeat([TOPOLOGY.index[unit] for unit in (SILENCE, "Q", "Z", SILENCE, "A")], 12)
    assert (loop.units == expected).all() and (loop.log_posteriors.argmax(axis=1) == expected).all()
    assert not loop.scores.any()


def test_the_longest_rising_series_is_the_latest_of_its_length(rng):
    for tokens in rng.integers(6, size=(60, 8)).tolist():
        series = (places for size in range(9) for places in itertools.combinations(range(8), size))
        rising = [each for each in series if all(tokens[a] < tokens[b] for a, b in itertools.pairwise(each))]
        assert tuple(in_text_order(tokens)) == max(rising, key=lambda each: (len(each), each[::-1]))
