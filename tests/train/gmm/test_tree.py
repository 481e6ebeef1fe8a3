import itertools

import numpy as np
import pytest

from smallvoice.base.errors import InputError
from smallvoice.model.topology import context_free_topology
from smallvoice.train.gmm.tree import ContextStatistics, cluster_questions, grow_tree, read_questions

PLAIN = context_free_topology(dict.fromkeys("abmn", 1), short_pause=False)
A, B, M, N = (PLAIN.index[phone] for phone in "abmn")


@pytest.fixture
def statistics():
    """m and n sound alike. They colour a following a, and b colours a preceding one less. n a b is never seen."""
    contexts, moments = [], []
    for left, unit, right in itertools.product([0, A, B, M, N], [A, B, M, N], [0, A, B, M, N]):
        mean = {A: 0, B: 10, M: 30, N: 30.5}[unit] + (unit == A) * (4 * (left in (M, N)) + 2 * (right == B))
        if (left, unit, right) != (N, A, B):
            contexts.append((PLAIN.offsets[unit], left, right))
            moments.append(50 * np.array([1, mean, mean**2 + 4]))
    return ContextStatistics(np.array(contexts), np.array(moments))


def test_planted_contexts_are_found_and_unseen_ones_follow_their_class(statistics):
    tied = grow_tree(statistics, cluster_questions(statistics, PLAIN), PLAIN, leaves=PLAIN.pdfs + 3, least_frames=50)
    classes = {}
    for left, right in itertools.product([0, A, B, M, N], repeat=2):
        classes.setdefault((left in (M, N), right == B), set()).update(tied.pdfs_of(A, left, right))
    assert sorted(map(len, classes.values())) == [1] * 4 and len(set.union(*classes.values())) == 4
    assert tied.context_free == set(range(len(PLAIN.units))) - {A}
    assert np.unique(tied.table).tolist() == list(range(tied.pdfs))


def test_a_split_needs_enough_frames(statistics):
    tied = grow_tree(statistics, cluster_questions(statistics, PLAIN), PLAIN, leaves=99, least_frames=700)
    assert tied.pdfs == PLAIN.pdfs


def test_only_the_files_questions_are_asked(tmp_path, statistics):
    (tmp_path / "questions").write_text("# by manner\nstop: b\n")
    tied = grow_tree(statistics, read_questions(tmp_path / "questions", PLAIN.units), PLAIN, leaves=99, least_frames=50)
    assert tied.pdfs_of(A, M, B) == tied.pdfs_of(A, A, B) != tied.pdfs_of(A, A, A)
    (tmp_path / "questions").write_text("sil\nm ng\n")
    with pytest.raises(InputError, match="questions:2: unknown phone 'ng'"):
        read_questions(tmp_path / "questions", PLAIN.units)
