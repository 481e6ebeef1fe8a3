import numpy as np
import pytest
from scipy.stats import norm

from smallvoice.model.gmm import GaussianScorer, Mixtures


@pytest.mark.parametrize("frames", range(9))
def test_every_third_frame_is_scored_and_the_others_lie_on_lines_between(frames, rng):
    means, features = rng.normal(size=(4, 1)), rng.normal(size=(frames, 1))
    thinned = GaussianScorer(Mixtures(np.arange(5), np.ones(4), means, np.ones((4, 1))), features, is_thinned=True)
    found = thinned.log_likelihoods(pdfs=np.array([2, 0]))
    assert found.shape == (frames, 2)
    for frame in range(frames):
        np.testing.assert_allclose(
            thinned.log_likelihoods(slice(frame, frame + 2))[:, [2, 0]], found[frame : frame + 2]
        )
        scored = norm.logpdf(features[np.minimum([0, 3, 6, 9], frames - 1)], means[[2, 0], 0])
        assert found[frame] == pytest.approx([np.interp(frame, [0, 3, 6, 9], each) for each in scored.T], abs=1e-4)
