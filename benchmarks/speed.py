"""Each hot path beside its peer, on the same speech, with a check that they agree.

python benchmarks/speed.py MODEL DATA       (a data directory, of which about five minutes are used)
"""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from unittest import mock

import kaldi_decoder
import kaldi_native_fbank as knf
import kaldifst
import numpy as np
import parselmouth
from scipy.special import logsumexp
from threadpoolctl import threadpool_limits

from smallvoice.base.lanes import LANES
from smallvoice.data.datadir import read_data_dir
from smallvoice.frontend.cepstra import spectrogram, static_features, warped_features
from smallvoice.frontend.dynamics import normalise
from smallvoice.frontend.pitch import FRAME_SECONDS, track_pitch
from smallvoice.frontend.settings import Adjustment, FrontEnd
from smallvoice.io.tables import aligned
from smallvoice.model.gmm import Mixtures
from smallvoice.recognition.model_file import ModelFile, load_model_file
from smallvoice.search import beam
from smallvoice.search.decoder import Decoder, Decoding

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from helpers import as_kaldi_fst

RATE = 16000
Row = dict[str, object]


def race(work: str, peer: str, ours: Callable, theirs: Callable, items: list, compare: Callable[..., str]) -> Row:
    """Return the least CPU time of three turns each."""
    times, results = np.zeros((3, 2)), [[], []]
    for turn, side in np.ndindex(3, 2):
        started = time.process_time()
        results[side] = list(map((ours, theirs)[side], items))
        times[turn, side] = time.process_time() - started
    own, other = times.min(axis=0)
    figures = {"ours, s": f"{own:.3f}", "peer, s": f"{other:.3f}", "speed": f"{other / own:.2f}"}
    return {"work": work, "peer": peer, **figures, "agreement": compare(*results)}


def largest_gap(ours: list, theirs: list) -> str:
    return f"within {max(np.abs(np.subtract(*pair)).max() for pair in zip(ours, theirs, strict=True)):.1g}"


def mfcc(waveforms: list[np.ndarray]) -> Row:
    """Time the MFCCs. The peer takes lists, whose making is not timed. Nor is the reading of its frames."""
    frontend, options = FrontEnd(power=True), knf.MfccOptions()
    options.htk_compat, options.use_energy = True, False
    options.mel_opts.num_bins, options.mel_opts.low_freq = frontend.filters, 0
    options.frame_opts.dither, options.frame_opts.window_type, options.frame_opts.remove_dc_offset = 0, "hamming", False

    def theirs(waveform: tuple) -> knf.OnlineMfcc:
        (peer := knf.OnlineMfcc(options)).accept_waveform(RATE, waveform[1])
        return peer

    def compare(ours: list, peers: list) -> str:
        gaps = [
            np.abs(x - [p.get_frame(n) for n in range(len(x))]).max(axis=1) for x, p in zip(ours, peers, strict=True)
        ]
        return f"99% of frames within {np.percentile(np.concatenate(gaps), 99):.1g}"

    def ours(waveform: tuple) -> np.ndarray:
        return static_features(spectrogram(waveform[0], frontend), frontend, Adjustment())

    return race("MFCC", "kaldi-native-fbank", ours, theirs, [(x, x.tolist()) for x in waveforms], compare)


def warps(waveforms: list[np.ndarray]) -> Row:
    frontend, grid = FrontEnd(), tuple(Adjustment(round(0.88 + 0.02 * n, 2)) for n in range(13))
    return race(
        "MFCC at 13 warps",
        "one warp",
        lambda x: warped_features(spectrogram(x, frontend), frontend, grid)[3],
        lambda x: static_features(spectrogram(x, frontend), frontend, grid[3]),
        waveforms,
        largest_gap,
    )


def scoring(mixtures: Mixtures, features: list[np.ndarray]) -> Row:
    """Time the Gaussians. The bare product gives each one's score, and ours also sums them over each mixture."""
    constants = np.log(2 * np.pi * mixtures.variances) + mixtures.means**2 / mixtures.variances
    columns = [mixtures.means / mixtures.variances, -0.5 / mixtures.variances]
    matrix = np.column_stack([*columns, np.log(mixtures.weights) - 0.5 * constants.sum(axis=1)]).astype(np.float32)
    items = [(x, np.column_stack([x, x**2, np.ones(len(x), np.float32)])) for x in features]

    def compare(ours: list, bare: list) -> str:
        sums = [[logsumexp(part) for part in np.split(first, mixtures.offsets[1:-1])] for first in bare[:10]]
        return largest_gap(ours[:10], sums)

    return race(
        f"scoring {len(matrix)} Gaussians",
        "a bare product",
        lambda item: mixtures.log_likelihoods(item[0])[0].copy(),
        lambda item: (item[1] @ matrix.T)[0].copy(),
        items,
        compare,
    )


def search(model_file: ModelFile, features: list[np.ndarray]) -> Row:
    """Time both searches, each of which keeps only the best path."""
    model, settings = model_file.acoustic, Decoding(lattice_beam=0, nbest=1)
    decoder, fst = (
        Decoder(model_file.language.graph, model.loops, settings),
        as_kaldi_fst(model_file.language.graph, model.loops, settings),
    )
    options = kaldi_decoder.FasterDecoderOptions(beam=settings.beam, max_active=settings.max_active)
    peer = kaldi_decoder.FasterDecoder(fst := kaldifst.StdConstFst(fst), options)

    def theirs(scores: np.ndarray) -> tuple[str, ...]:
        peer.decode(kaldi_decoder.DecodableCtc(scores / settings.lm_weight))
        labels = kaldifst.get_linear_symbol_sequence(peer.get_best_path()[1])[2]
        return tuple(model_file.language.graph.words[label - 1] for label in labels)

    def compare(ours: list, others: list) -> str:
        return f"{np.mean([a == b for a, b in zip(ours, others, strict=True)]):.0%} of sentences alike"

    scores = list(map(model.unadapted.log_likelihoods, features))
    return race("beam search", "kaldi-decoder", lambda x: decoder.decode(x)[0][0].words, theirs, scores, compare)


def needed_pdfs(model_file: ModelFile, features: list[np.ndarray]) -> str:
    """Say what scoring on demand could save at most, in a search without the look-ahead that needs all scores.

    The search runs as Python here, to show which scores it reads.
    """
    model, read = model_file.acoustic, []

    class Frame:
        def __init__(self, costs: np.ndarray) -> None:
            self.costs, self.is_read = costs, np.zeros(len(costs), bool)
            read.append(self.is_read)

        def __getitem__(self, pdf: int) -> float:
            self.is_read[pdf] = True
            return self.costs[pdf]

    def watched(*arguments: object) -> object:
        viewed = [each.view(np.recarray) if np.ndim(each) and each.dtype.names else each for each in arguments]
        last, *rest = in_python(*viewed[:5], list(map(Frame, viewed[5])), *viewed[6:])
        return int(last), *rest

    names = vars(beam) | {"select": lambda condition, chosen, other: chosen if condition else other}
    in_python = FunctionType(beam._search.py_func.__code__, names)
    decoder = Decoder(model_file.language.graph, model.loops, Decoding())
    blind = mock.patch("smallvoice.search.decoder.look_ahead", lambda costs, *_: np.zeros_like(costs))
    with mock.patch.object(beam, "_search", watched), blind:
        for each in features:
            decoder.decode(model.unadapted.log_likelihoods(each[: len(each) // LANES * LANES]))
    shares = [np.average(np.reshape(read, (-1, size, model.topology.pdfs)).any(axis=1)) for size in (1, LANES)]
    return f"The search reads {shares[0]:.0%} of the pdfs in a frame, and {shares[1]:.0%} in a tile of {LANES} frames."


def pitch(waveforms: list[np.ndarray]) -> Row:
    def compare(ours: list, tracks: list) -> str:
        pairs = [
            (own[np.rint(track.xs() / FRAME_SECONDS).astype(int)], track.selected_array["frequency"])
            for own, track in zip(ours, tracks, strict=True)
        ]
        own, other = np.concatenate(pairs, axis=1)
        voiced = (own > 0) & (other > 0)
        return f"{np.mean(np.abs(own[voiced] / other[voiced] - 1) < 0.05):.0%} of voiced frames within 5%"

    return race(
        "pitch",
        "Praat",
        lambda x: track_pitch(x, RATE),
        lambda x: parselmouth.Sound(x, RATE).to_pitch(time_step=FRAME_SECONDS, pitch_floor=60, pitch_ceiling=600),
        waveforms,
        compare,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("data", type=Path)
    args = parser.parse_args()
    model_file, utterances = load_model_file(args.model), read_data_dir(args.data).utterances
    frontend, waveforms = (
        model_file.acoustic.frontend,
        [u.samples(RATE) for u in utterances[:: max(len(utterances) // 80, 1)]],
    )
    statics = normalise(
        [static_features(spectrogram(x, frontend), frontend, Adjustment()) for x in waveforms], frontend
    )
    features = list(map(model_file.acoustic.features, statics))
    with threadpool_limits(1):
        rows = [
            mfcc(waveforms),
            warps(waveforms),
            scoring(model_file.acoustic.unadapted, features),
            search(model_file, features),
        ]
        print(f"{sum(map(len, waveforms)) / RATE:.0f} s of speech", *aligned([*rows, pitch(waveforms)]), sep="\n")
        print(needed_pdfs(model_file, features[:1]))


if __name__ == "__main__":
    main()
