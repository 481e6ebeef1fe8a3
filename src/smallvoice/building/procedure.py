"""The order of a training: an encoder's projection, the HMMs, age groups, the reference voice, the default LM."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

from smallvoice.adapt.registry import kind_of
from smallvoice.building.examples import TrainingSpeech
from smallvoice.building.parent import Parent, held_out
from smallvoice.data.dataset import transcripts
from smallvoice.frontend.settings import FrontEnd
from smallvoice.lexicon.lexicon import Lexicon, describe_counts, missing_words
from smallvoice.model.acoustic import AcousticModel
from smallvoice.recognition.model_file import ModelFile, make_model_file
from smallvoice.recognition.usage import Usage
from smallvoice.train.data import reduction
from smallvoice.train.data.chunks import TrainingSet
from smallvoice.train.gmm import age_groups
from smallvoice.train.gmm.flat_start import FlatStart
from smallvoice.train.passes import Passes
from smallvoice.train.registry import type_of
from smallvoice.train.trainer import Trainer
from smallvoice.train.tuning.fine_tune import FineTune

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Procedure:
    trainer: Trainer
    age_groups: Sequence[float] = ()  # the ages at which a new group begins
    parent: Parent | None = None  # of a fine-tuning, whose aligner it is too

    def count_passes(self, frontend: FrontEnd) -> int:
        """Count the passes over the data that `train` makes."""
        before = reduction.PASSES if frontend.joins_encoder and not self.parent else 0
        after = age_groups.PASSES if self.age_groups else 0
        return before + self.trainer.passes + after

    def train(self, speech: TrainingSpeech, lexicon: Lexicon, passes: Passes) -> ModelFile:
        """Train a model, without the passes that are on disk already. A shard in `passes` raises `ShardFinished`."""
        sentences = transcripts(speech.corpus.utterances).values()
        if not passes.shard:
            if missing := missing_words(sentences, lexicon):
                counts = describe_counts(missing)
                log.warning("the lexicon lacks %d words, which train as garbage: %s", len(missing), counts)
            log.info("passes already made: %d", passes.count_finished())
        model, speech = self._train_acoustic_model(speech, lexicon, passes)
        record = {
            **model.training,
            "type": type_of(self.trainer),
            "stages": [{"stage": kind_of(stage), **stage.model_dump(mode="json")} for stage in speech.stages],
            "augmentation": [each.recorded() for each in speech.augmentation],
        }
        if speech.teacher:
            record["has_teacher"] = True
        if self.parent and isinstance(self.trainer, FineTune):
            return self.parent.child(replace(model, training=record), speech, self.trainer.lm_share)
        # The stages that compare a speaker with the reference cannot follow an LDA.
        reference = speech.measure_voices(model, passes.workers) if model.projection is None else None
        if reference and isinstance(self.trainer, FlatStart) and self.trainer.measure_all_voices:
            reference = replace(reference, all_voices=speech.measure_all_voices(model, passes.workers))
        model = replace(model, training=record, reference=reference, language=speech.corpus.language)
        return make_model_file(model, Usage(), sentences)

    def _train_acoustic_model(
        self, speech: TrainingSpeech, lexicon: Lexicon, passes: Passes
    ) -> tuple[AcousticModel, TrainingSpeech]:
        """Return the trained model and its speech, which from then on has any encoder's part."""
        aligner = speech.aligner.model if speech.aligner else None
        texts = [transcripts(utterances) for utterances in speech.speakers]
        held = held_out(speech.corpus, self.trainer.held_out) if isinstance(self.trainer, FineTune) else frozenset()
        parts = {"has_encoded": speech.frontend.scores_encoder, "has_teacher": speech.teacher is not None}
        data = TrainingSet(texts, speech.examples, passes, aligner, held_out=held, **parts)
        if speech.frontend.joins_encoder and not self.parent:
            learnt = reduction.learn_reduction(
                data, speech.cached.encoded.__getitem__, speech.frontend.encoder_dimensions
            )
            speech = replace(speech, reduction=learnt)
            data.load = speech.examples
        model = replace(self.trainer.train(speech.frontend, lexicon, data), reduction=speech.reduction)
        if self.age_groups:
            corpus = speech.corpus
            ages = {u.id: corpus.ages[u.speaker] for u in corpus.utterances if u.speaker in corpus.ages}
            model = age_groups.with_age_groups(model, data, ages, self.age_groups)
        return model, speech
