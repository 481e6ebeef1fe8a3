# What every recipe starts from. docs/config.md lists all keys with their defaults.

frontends:
  mfcc: {}
  mfcc_8k: {sample_rate: 8000}
  mfcc_short: {cepstra: 6}
  mfcc1: {kind: mfcc1}
  cep: {kind: cep}
  plp: {kind: plp}
  pmvdr: {kind: pmvdr}

lms:
  digits:
    words: [ZERO, ONE, TWO, THREE, FOUR, FIVE, SIX, SEVEN, EIGHT, NINE, OH]
    decode: {penalty: 1.0}

stages:
  vtln_speaker: {stage: vtln, per: speaker}
  vtln_utterance: {stage: vtln, per: utterance}
  f3warp_exact: {stage: f3warp, linear: false}
  f3warp_group: {stage: f3warp, per: group}
  peaks_f1_f3: {stage: peaks, align: f1_f3}
  peaks_group: {stage: peaks, align: group_f3}
  peaks_no_bias: {stage: peaks, bias: false}
  truncate_matched: {stage: truncate_adaptive, trained_on: children}
