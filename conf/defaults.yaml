# What every recipe starts from. docs/config.md lists all keys with their defaults.

frontends:
  mfcc: {}
  mfcc_8k: {sample_rate: 8000}
  mfcc_short: {cepstra: 6}
  mfcc1: {kind: mfcc1}
  cep: {kind: cep}
  plp: {kind: plp}
  pmvdr: {kind: pmvdr}
  ssl: {kind: ssl}
  mfcc_ssl: {encoder: facebook/wav2vec2-base-960h}

lms:
  own: {} # the LM in a model's file
  digits:
    words: [ZERO, ONE, TWO, THREE, FOUR, FIVE, SIX, SEVEN, EIGHT, NINE, OH]
    decode: {penalty: 1.0}
