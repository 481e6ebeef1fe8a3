"""Synthetic speech and tiny random models for the tests."""

import itertools
import tempfile
from dataclasses import replace
from pathlib import Path

import kaldifst
import numpy as np
from scipy.special import logsumexp
from scipy.stats import norm

from smallvoice.adapt.speaker import Speaker, Speech
from smallvoice.corpora.digit_sounds import DIGITS
from smallvoice.corpora.synthesiser import SAMPLE_RATE, draw_voice, synthesise
from smallvoice.frontend.cepstra import spectrogram, static_features
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.pitch import mean_pitch
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.graphs.graph import JUNCTION
from smallvoice.io.text import read_text
from smallvoice.io.textgrid import Tier, format_textgrid, parse_tiers
from smallvoice.model.acoustic import model_parts
from smallvoice.model.format import MODEL_FORMAT
from smallvoice.model.gmm import Mixtures
from smallvoice.recognition.chain import Chain, Supervision
from smallvoice.recognition.last_pass import last_pass
from smallvoice.recognition.model_file import ModelFile
from smallvoice.recognition.usage import Usage
from smallvoice.scoring.wer import count_errors, total
from smallvoice.train.data.chunks import Example, TrainingSet
from smallvoice.train.gmm.baum_welch import expect
from smallvoice.train.gmm.flat_start import flat_model
from smallvoice.train.passes import Passes


def synthetic_speaker(seed, *, age, utterances, **voice):
    """The words and samples of each utterance, by id."""
    rng = np.random.default_rng(seed)
    drawn = replace(draw_voice(age, "m", rng), **voice)
    texts = [tuple(rng.choice(list(DIGITS), 4).tolist()) for _ in range(utterances)]
    return {f"s{seed}-{n}": (words, synthesise(words, drawn, rng, snr_db=22)) for n, words in enumerate(texts)}


def training_set(speakers, workers=1, frontend=None, aligner=None, passes=None):
    frontend, groups = frontend or FrontEnd(), []
    for spoken in speakers:
        statics = [static_features(spectrogram(x, frontend), frontend, Adjustment()) for _, x in spoken.values()]
        pairs = zip(spoken, normalise(statics, frontend), strict=True)
        groups.append([Example(key, spoken[key][0], frames) for key, frames in pairs])
    scratch = tempfile.TemporaryDirectory()
    texts = [{example.id: example.words for example in examples} for examples in groups]
    data = TrainingSet(texts, lambda n: [groups[n]], passes or Passes(Path(scratch.name), workers), aligner)
    data.groups, data.scratch = groups, scratch
    return data


def aligned_set(model, speakers):
    """A training set with graphs and alignments for the model."""
    flat_model(model.frontend, model.lexicon, model.topology, data := training_set(speakers))
    expect(model, data, realign=True)
    return data


def speaker_of(model, spoken):
    recordings = {key: Speech(lambda x=x: x, mean_pitch(x, SAMPLE_RATE)) for key, (_, x) in spoken.items()}
    return Speaker("someone", model, recordings)


def apply_stage(recognizer, speaker, state, stage, references):
    """One stage and the decode after it, as a recipe runs them."""
    chain = Chain([stage], lambda: [speaker])
    return recognizer.decode(speaker, chain.run(speaker, state, Supervision(recognizer, references=references)))


def errors_of(state, spoken):
    return total(count_errors(words, state.words(key)) for key, (words, _) in spoken.items())


def random_mixtures(rng, sizes, dimensions, spread=2.0):
    weights = np.concatenate([rng.dirichlet(np.full(size, 5.0)) for size in sizes])
    shape = (sum(sizes), dimensions)
    return Mixtures(np.cumsum([0, *sizes]), weights, rng.normal(0, spread, shape), rng.uniform(0.5, 1.5, shape))


def reference_log_likelihoods(mixtures, features):
    parts = norm.logpdf(features[:, None], mixtures.means, np.sqrt(mixtures.variances)).sum(axis=2)
    parts += np.log(mixtures.weights)
    return np.column_stack([logsumexp(parts[:, a:b], axis=1) for a, b in itertools.pairwise(mixtures.offsets)])


def all_paths(words, lexicon, topology, loops, frames):
    """Every way to say the words in so many frames: its pdf for each frame, and its log probability."""
    pauses = [((), 0.5)] + [((topology.units[unit],), 0.5 / len(topology.pauses)) for unit in topology.pauses]
    choices = [pauses]
    for word in words:
        choices += [list(lexicon[word].items()), pauses]
    for choice in itertools.product(*choices):
        units = [0, *(topology.index[unit] for part, _ in choice for unit in part), 0]
        states = [
            pdf for n in range(1, len(units) - 1) for pdf in topology.pdfs_of(units[n], units[n - 1], units[n + 1])
        ]
        if not 0 < len(states) <= frames:
            continue
        prior = sum(np.log(probability) for _, probability in choice) + np.log1p(-loops[states]).sum()
        for cuts in itertools.combinations(range(1, frames), len(states) - 1):
            lengths = np.diff([0, *cuts, frames])
            yield np.repeat(states, lengths), prior + (lengths - 1) @ np.log(loops[states])


def save_model(path, model):
    MODEL_FORMAT.write(path, *model_parts(model))


def write_textgrid(path, tiers, seconds):
    path.write_text(format_textgrid([Tier(*each) for each in tiers.items()], seconds), encoding="utf-8")


def read_textgrid(path):
    """The name and the labelled intervals of each interval tier."""
    tiers = (tier for tier in parse_tiers(path, read_text(path)) if not tier.has_points)
    return [(tier.name, [each for each in tier.intervals if each.label.strip()]) for tier in tiers]


def as_kaldi_fst(graph, loops, settings):
    """The same graph with its self-loops, transition costs and penalty written out."""
    fst = kaldifst.StdVectorFst()
    for _ in graph.finals:
        fst.add_state()
    fst.start = graph.start
    stay, leave = -np.log([loops, 1 - loops]) / settings.lm_weight
    for node, (pdf, _, first, _) in enumerate(graph.nodes[:-1].tolist()):
        fst.set_final(node, float(graph.finals[node]))
        if pdf != JUNCTION:
            fst.add_arc(node, kaldifst.StdArc(pdf + 1, 0, stay[pdf], node))
        for target, label, word, cost in graph.arcs[first : graph.nodes["first"][node + 1]].tolist():
            cost += settings.penalty * bool(word) + (0 if label == JUNCTION else leave[label])
            fst.add_arc(node, kaldifst.StdArc(label + 1, word, cost, target))
    return fst


def timed_words(recognizer, speaker, state):
    """By utterance, as the last pass times them under a model's default settings."""
    _, timed = last_pass(ModelFile(speaker.model, Usage(), None, {}), recognizer, speaker, state)
    return {key: each.words for key, each in timed.items() if each.words}
