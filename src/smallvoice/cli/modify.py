"""`smallvoice modify`."""

import argparse
import logging

import numpy as np

from smallvoice.audio.samples import FULL_SCALE, audio_info, read_audio, write_audio
from smallvoice.base.errors import InputError
from smallvoice.frontend.cycles import LOWEST_RATE, find_cycles
from smallvoice.frontend.psts import Change, modify
from smallvoice.io.guard import check_outputs

log = logging.getLogger(__name__)


def main(args: argparse.Namespace) -> None:
    change = Change(args.pitch, args.duration, args.oq, args.rq, args.sq)
    if args.out.suffix.lower() != ".wav":
        raise InputError(f"{args.out}: the output is WAV; give it a name that ends in .wav")
    check_outputs([args.out], [args.input])
    rate = audio_info(args.input).sample_rate
    if rate < LOWEST_RATE:
        raise InputError(f"{args.input}: sampled at {rate} Hz; resample it to {LOWEST_RATE} Hz or more")
    samples = read_audio(args.input, rate, channel=args.channel)

    cycles = find_cycles(samples, rate)
    if cycles is None:
        log.warning("%s has no voiced speech, so it is written unchanged", args.input)
    else:
        samples = modify(cycles, change)
        excess = np.abs(samples).max() / FULL_SCALE
        if excess > 1.001:  # less is rounding, on an input that reaches full scale
            log.warning("%s is turned down by %.1f dB, so that it does not clip", args.out, 20 * np.log10(excess))
            samples /= excess
    write_audio(args.out, samples, rate)
