# What every recipe starts from. docs/config.md lists all keys with their defaults.

frontends:
  mfcc: {}
  mfcc_8k: {sample_rate: 8000}
  mfcc_short: {cepstra: 6}
  plp: {kind: plp}
  pmvdr: {kind: pmvdr}

lms:
  digits:
    words: [ZERO, ONE, TWO, THREE, FOUR, FIVE, SIX, SEVEN, EIGHT, NINE, OH]
    decode: {penalty: 1.0}

stages:
  vtln_speaker: {stage: vtln, per: speaker}
  vtln_utterance: {stage: vtln, per: utterance}
  truncate_matched: {stage: truncate_adaptive, trained_on: children}
