"""A model made ready to hand to others: with a large language model, and no larger than it need be."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from smallvoice.model.gmm import Mixtures
from smallvoice.recognition.model_file import ModelFile, with_language
from smallvoice.text.pronounce import pronounce


def _halved(mixtures: Mixtures) -> Mixtures:
    """Return the mixtures in half precision, since three digits are more than training can tell."""
    means, variances = (each.astype(np.float16) for each in (mixtures.means, mixtures.variances))
    fits = np.isfinite(means).all() and np.isfinite(variances).all() and variances.min() > 1e-4
    return replace(mixtures, means=means, variances=variances) if fits else mixtures


def packed(model_file: ModelFile, arpa: Path, lexicon: Path | None) -> ModelFile:
    """Return the model for saving only. Training words with guessed phones go, so users are told of the guess.

    Only in English can such words be told from those of the user's lexicon.
    """
    model = model_file.acoustic
    found = pronounce(model.lexicon if model.language.is_english else (), phones=model.topology.units)
    guessed = {word for word in found.guessed if found.lexicon[word].keys() == model.lexicon[word].keys()}
    model = replace(
        model,
        lexicon={word: variants for word, variants in model.lexicon.items() if word not in guessed},
        mixtures=_halved(model.mixtures),
        first_pass=model.first_pass and _halved(model.first_pass),
    )
    return with_language(replace(model_file, acoustic=model), arpa, lexicon)
