import itertools

from smallvoice.scoring.spoken_forms import nearest_form
from smallvoice.scoring.wer import count_errors


def test_the_nearest_form_is_that_of_brute_force(rng):
    def words(most):
        return tuple(rng.choice(list("abcd"), rng.integers(most + 1)).tolist())

    for _ in range(200):
        choices, other = [[words(3) for _ in range(rng.integers(1, 4))] for _ in range(4)], words(8)
        every = [list(sum(series, ())) for series in itertools.product(*choices)]
        assert nearest_form(choices, other) == min(every, key=lambda each: count_errors(each, other).count)
