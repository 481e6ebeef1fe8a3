"""Train a network to tell the tied states of a speaker-adaptive model apart, frame by frame.

The model keeps its Gaussians, from which warps and transforms are estimated as before. The network takes the same
features, with or without a speaker's transform, and scores them in the search and in alignment.
"""

from dataclasses import replace

import numpy as np

from smallvoice.frontend.settings import FrontEnd
from smallvoice.lexicon.lexicon import Lexicon
from smallvoice.model.acoustic import AcousticModel
from smallvoice.model.network import REACH, Network
from smallvoice.train.data.alignments import alignment_from_contexts
from smallvoice.train.data.chunks import Chunk, TrainingSet
from smallvoice.train.gmm.sat import speaker_adapter
from smallvoice.train.gmm.triphone import align_with_aligner
from smallvoice.train.network.descent import NetworkTrainer, log_priors_of
from smallvoice.train.network.stretches import Stretches
from smallvoice.train.passes import Arrays

TRANSFORM_PRIOR_FRAMES = 100.0  # of each speaker's transform, as in the stage cmllr


class Hybrid(NetworkTrainer):
    @property
    def passes(self) -> int:
        return 2  # the alignments, and the speakers' transforms

    def train(self, frontend: FrontEnd, lexicon: Lexicon, data: TrainingSet) -> AcousticModel:
        align_with_aligner(frontend, data, tight_pauses=self.tight_pauses)
        model = data.aligner
        assert model, "the alignment needs one"
        topology, adapt = model.topology, speaker_adapter(model, TRANSFORM_PRIOR_FRAMES)

        def work(chunk: Chunk) -> Arrays:
            aligned = alignment_from_contexts(chunk, topology)
            chunk["alignment"] = aligned._asdict()
            adapt(chunk)
            return {"frames": np.bincount(aligned.pdfs, minlength=topology.pdfs)}

        learnt, used = log_priors_of(data.total(work, writes=["alignment", "transforms"])["frames"], topology)
        inputs = (2 * REACH + 1) * model.mixtures.means.shape[1]
        speech = Stretches.gather(model, data)
        weights, training = self.descend(speech, inputs, learnt, data.passes)
        network = Network(weights, np.array(self.dilations), used, topology)
        return replace(model, network=self.as_posteriors(network, speech, data.passes.workers), training=training)
