"""Whisper's loss, on windows that are levelled and packed as they are for a draft."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from smallvoice.lexicon.language import Language
from smallvoice.pretrained.drafter import MOST_TOKENS, most_tokens, numerals, whisper_tokenizer
from smallvoice.pretrained.tuning.objective import Clip
from smallvoice.pretrained.wav2vec import load_network
from smallvoice.pretrained.weights import Weights
from smallvoice.pretrained.whisper import RATE, WINDOW, levelled
from smallvoice.pretrained.windows import Window, loop_start, packed

_MASKED_FRAMES, _MASKS, _WIDEST_MASK = 300, 2, 11  # so many frames get so many masks of each kind, so wide at most


def masked(log_mel: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Hide some bands and some moments in each three seconds of a (bands, frames) spectrogram (Park et al. 2019)."""
    log_mel = log_mel.copy()
    for first in range(0, log_mel.shape[1], _MASKED_FRAMES):
        part = log_mel[:, first : first + _MASKED_FRAMES]
        level = part.mean()
        for side in (part, part.T) * _MASKS:
            width = rng.integers(_WIDEST_MASK + 1)
            side[rng.integers(len(side) - width) :][:width] = level
    return log_mel


def as_sentence(words: Sequence[str], language: Language) -> str:
    """Write words as Whisper would, with a capital and a full stop, so that it need not learn another spelling."""
    if language.keeps_case:
        return " " + " ".join(words)
    if language.is_unspaced:
        return language.lower("".join(words))
    small = [language.lower(word) for word in words]
    text = " ".join(w.capitalize() if language.is_english and w.partition("'")[0] == "i" else w for w in small)
    return f" {language.upper(text[0])}{text[1:]}."


class WhisperObjective:
    rate, layers = RATE, r".*\.([qkv]_proj|out_proj|fc[12])"

    def __init__(self, weights: Weights, language: Language) -> None:
        import transformers
        from faster_whisper.feature_extractor import FeatureExtractor

        self._tokenizer, self._language = whisper_tokenizer(weights, language), language
        self.network, _ = load_network(weights, transformers.WhisperForConditionalGeneration, None)
        self._log_mel = FeatureExtractor(weights.config["num_mel_bins"])
        self._prompt = [*self._tokenizer.sot_sequence, self._tokenizer.no_timestamps]
        self._suppressed = [*numerals(self._tokenizer), *self._tokenizer.non_speech_tokens]

    def obstacle(self, clip: Clip) -> str | None:
        if len(self.symbols(clip.words)) > MOST_TOKENS:
            return f"have more than the {MOST_TOKENS} tokens that Whisper writes at once; cut them into shorter ones"
        return None

    def symbols(self, words: Sequence[str]) -> list[int]:
        return list(self._tokenizer.encode(as_sentence(words, self._language)))

    def _windows(self, clips: Sequence[Clip]) -> Iterator[tuple[Window, list[list[int]]]]:
        """Yield each window with its clips' tokens. Clips whose text the decoder could not hold are not packed."""
        tokens = {str(number): self.symbols(clip.words) for number, clip in enumerate(clips)}
        room = self.network.config.max_target_positions - len(self._prompt)
        samples = {key: levelled(clip.samples) for key, clip in zip(tokens, clips, strict=True)}
        for window in packed(samples):
            is_short = sum(len(tokens[key]) for key in window.keys) <= room
            for each in [window] if is_short else packed({key: samples[key] for key in window.keys}, 1):
                yield each, [tokens[key] for key in each.keys]

    def _encoded(self, samples: np.ndarray, rng: np.random.Generator | None = None) -> Any:
        import torch

        log_mel = self._log_mel(samples, padding=0)
        features = torch.from_numpy((masked(log_mel, rng) if rng else log_mel)[None])
        return self.network.model.encoder(features.to(self.network.device, self.network.dtype)).last_hidden_state

    def _decoded(self, encoded: Any, tokens: list[int], **options: Any) -> Any:
        import torch

        given = torch.tensor([tokens], device=self.network.device)
        return self.network(encoder_outputs=(encoded,), decoder_input_ids=given, **options)

    def _loss(self, encoded: Any, tokens: list[int]) -> Any:
        import torch

        logits = self._decoded(encoded, self._prompt + tokens[:-1], use_cache=False).logits[0, -len(tokens) :].float()
        return torch.nn.functional.cross_entropy(logits, torch.tensor(tokens, device=logits.device), reduction="sum")

    def losses(self, clips: Sequence[Clip], rng: np.random.Generator | None = None) -> Iterator[Any]:
        for window, tokens in self._windows(clips):
            text = [token for each in tokens for token in each]
            yield self._loss(self._encoded(window.samples, rng), [*text, self._tokenizer.eot])

    @cached_property
    def _silence(self) -> Any:
        return self._encoded(np.zeros(WINDOW, np.float32))

    def fits(self, clips: Sequence[Clip]) -> list[float]:
        """The decoder is shown one clip's frames at a time, and then as many of silence."""
        fits = []
        for window, tokens in self._windows(clips):
            encoded = self._encoded(window.samples)
            for (first, last), own in zip(pairwise(window.edges), tokens, strict=True):
                frames = slice(first, last) if len(tokens) > 1 else slice(None)
                heard, unheard = (float(self._loss(each[:, frames], own)) for each in (encoded, self._silence))
                fits.append(1 - heard / unheard)
        return fits

    def heard(self, clips: Sequence[Clip]) -> str:
        return " ".join(self._tokenizer.decode(self._greedy(window)) for window, _ in self._windows(clips))

    def _greedy(self, window: Window) -> list[int]:
        encoded, cache, end = self._encoded(window.samples), None, self._tokenizer.eot
        tokens: list[int] = []
        while len(tokens) < most_tokens(window):
            result = self._decoded(encoded, tokens[-1:] or self._prompt, cache=cache, use_cache=True)
            logits, cache = result.logits[0, -1, : end + 1], result.cache
            logits[self._suppressed] = -np.inf
            if (token := int(logits.argmax())) == end:
                break
            tokens.append(token)
            if (loop := loop_start(tokens)) is not None:
                return tokens[:loop]
        return tokens
