"""The CTC loss of a model such as wav2vec 2.0, which hears each clip by itself, as it does in recognition."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from smallvoice.lexicon.language import Language
from smallvoice.pretrained.ctc import load_ctc, logits_of
from smallvoice.pretrained.tuning.objective import Clip
from smallvoice.pretrained.wav2vec import limit_kernel_caches
from smallvoice.pretrained.weights import Weights


class CtcObjective:
    layers = r".*\.([qkv]_proj|out_proj|linear_([qkv]|out)|intermediate_dense|output_dense)|lm_head"

    def __init__(self, weights: Weights, language: Language) -> None:
        limit_kernel_caches()
        self.network, self._processor = load_ctc(weights)
        self.rate, self._language = int(self._processor.feature_extractor.sampling_rate), language
        tokenizer = self._processor.tokenizer
        self._numbers, self._blank = tokenizer.get_vocab(), tokenizer.pad_token_id
        self._space = tokenizer.word_delimiter_token
        self._is_small = sum(key.islower() - key.isupper() for key in self._numbers if len(key) == 1) > 0

    def _letters(self, words: Sequence[str]) -> list[str]:
        """Spell words in the model's case. A hyphen that it lacks parts two words."""
        text = " ".join(map(self._language.lower, words) if self._is_small else words)
        parts = (text if "-" in self._numbers else text.replace("-", " ")).split()
        return [letter for part in parts for letter in (self._space, *part)][1:]

    def obstacle(self, clip: Clip) -> str | None:
        letters = self._letters(clip.words)
        if lacking := [each for each in letters if each not in self._numbers]:
            return f"have the letter '{min(lacking)}', which the model lacks; respell them, or choose another model"
        needed = len(letters) + sum(one == other for one, other in pairwise(letters))  # a blank parts a double letter
        if needed > self.network._get_feat_extract_output_lengths(len(clip.samples)):
            return "are too short for their words; check their transcripts"
        return None

    def symbols(self, words: Sequence[str]) -> list[int]:
        return [self._numbers[letter] for letter in self._letters(words)]

    def _scores(self, clip: Clip) -> Any:
        return logits_of(self.network, self._processor, clip.samples).float().log_softmax(dim=-1)

    def _loss(self, scores: Any, clip: Clip) -> Any:
        import torch

        symbols = torch.tensor(self.symbols(clip.words), device=scores.device)
        lengths = torch.tensor(len(scores)), torch.tensor(len(symbols))
        return torch.nn.functional.ctc_loss(scores, symbols, *lengths, blank=self._blank, reduction="sum")

    def losses(self, clips: Sequence[Clip], rng: np.random.Generator | None = None) -> Iterator[Any]:
        return (self._loss(self._scores(clip), clip) for clip in clips)

    def fits(self, clips: Sequence[Clip]) -> list[float]:
        """The loss is set against that of the same frames from last to first, which spell nothing."""
        scored = ((self._scores(clip), clip) for clip in clips)
        losses = ((float(self._loss(each, clip)), float(self._loss(each.flip(0), clip))) for each, clip in scored)
        # Words that read the same backwards, such as I or MOM, would otherwise never fit.
        floors = (len(self.symbols(clip.words)) for clip in clips)
        return [1 - own / max(other, floor) for (own, other), floor in zip(losses, floors, strict=True)]

    def heard(self, clips: Sequence[Clip]) -> str:
        decode = self._processor.tokenizer.decode
        return " ".join(decode(self._scores(clip).argmax(dim=-1).tolist()) for clip in clips)
