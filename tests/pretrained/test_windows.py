import numpy as np
import pytest

from smallvoice.base.errors import InputError
from smallvoice.io.drafts import Alternative, read_drafts, write_drafts
from smallvoice.pretrained.whisper import HOP, RATE, WINDOW, levelled
from smallvoice.pretrained.windows import PlacedWord, draft_of, loop_start, packed, placed_like


def test_every_clip_lies_whole_at_its_edge_in_one_window(rng):
    clips = {f"c{n}": rng.normal(size=seconds * RATE) for n, seconds in enumerate([3, 9, 12, 5, 30, 1, 1])}
    windows = packed(clips)
    assert [len(each.keys) for each in windows] == [3, 1, 1, 2]
    assert [key for each in windows for key in each.keys] == list(clips)
    for window in windows:
        assert len(window.samples) == WINDOW
        for key, edge in zip(window.keys, window.edges, strict=False):
            assert np.array_equal(window.samples[edge * HOP :][: len(clips[key])], clips[key])
    assert len(packed(clips, 1)) == len(clips)


def test_a_word_that_also_takes_the_pause_goes_to_the_clip_where_it_is_loud(rng):
    first = np.append(rng.normal(size=RATE), 0.01 * rng.normal(size=2 * RATE))
    [window] = packed({"one": first, "two": rng.normal(size=RATE)})
    assert window.clip_of(range(49, window.edges[1] + 10)) == 1
    assert window.clip_of(range(40, window.edges[1] + 2)) == 0


@pytest.mark.parametrize(
    ("tokens", "start"),
    [
        ([1, 2, 3, *[4, 5] * 20], 5),
        ([9, *list(range(7)) * 3], 8),
        ([7] * 30, 1),
        ([1, 2, 2, 2, 2, 3, 4, 3, 4, 3, 4, 5], None),  # a child who stumbles
        (list(range(12)) * 2, None),  # or reads a line again
        ([1], None),
    ],
)
def test_a_loop_is_cut_where_it_first_repeats(tokens, start):
    assert loop_start(tokens) == start


def test_alternatives_are_shared_out_among_the_clips():
    best = [PlacedWord("a", 0.9, 0), PlacedWord("cat", 0.5, 0), PlacedWord("it", 0.8, 1), PlacedWord("ran", 0.7, 1)]
    others = [placed_like(text.split(), best, 0.25) for text in ("a hat it ran", "a cat it ran off")]
    drafts = [draft_of(clip, [best, *others], [0.5, 0.25, 0.25]) for clip in range(3)]
    assert drafts[0] == ((("a", "cat"), (0.9, 0.5), 0.75), (("a", "hat"), (0.9, 0.25), 0.25))
    assert [each.words for each in drafts[1]] == [("it", "ran"), ("it", "ran", "off")]
    assert drafts[2] == ()


def test_a_faint_recording_is_raised_to_the_same_level(rng):
    speech = 3000 * rng.normal(size=10 * HOP)
    np.testing.assert_allclose(levelled(speech / 30), levelled(speech), atol=1e-5)


def test_drafts_are_stored_with_a_version(tmp_path):
    path, drafts = tmp_path / "d.jsonl", {"kim 1": (Alternative(("Café", "\u2028"), (0.5, 1.0), 1.0),), "kim 2": ()}
    write_drafts(path, drafts, {"whisper": "w"})
    assert read_drafts(path) == drafts
    path.write_bytes(path.read_bytes().replace(b'"version": 1', b'"version": 2'))
    with pytest.raises(InputError, match="upgrade"):
        read_drafts(path)
    path.write_text("{")
    with pytest.raises(InputError, match="delete it"):
        read_drafts(path)
