# Models of native adults, from any part of LibriSpeech: the open counterpart of the thesis's WSJCAM0.
# To test children too, add: --set corpus.children_dir=DATA

corpus: {script: librispeech}

models:
  men:
    train: train_male
    hmm: {type: mono, gaussians: auto, variance_smoothing: 50}
  men_tri:
    train: train_male
    aligner: men
    hmm: {type: tri, leaves: auto, gaussians: auto, variance_smoothing: 50}
    decode: {lm_weight: 19}
    usage: {acoustic_scale: 0.0526}

lms:
  open: {text: [train]}
  # It learns the children's text alone, as the thesis's LM for children does.
  known: {known_text: {children: [children]}}

studies:
  main:
    - {models: [men], sets: [dev_adult], lm: open}
    - {models: [men], sets: [children], lm: known, methods: [none, pitchfb, truncate_adaptive, vtln, vtln+cmllr]}
  triphones:
    - {models: [men_tri], sets: [dev_adult], lm: open}
    - {models: [men_tri], sets: [children], lm: known, methods: [none, vtln, vtln+cmllr]}

analyses:
  thesis:
    kind: verdicts
    study: main
    model: men
    sets: [children]
    lm: known
    findings:
      - {source: table 3.5, claim: VTLN helps, method: vtln, published_gain: 52.5}
      - {source: table 3.7, claim: CMLLR adds to VTLN, method: vtln+cmllr, against: vtln, published_gain: 30.4}
      - {source: table 6.6, claim: Filters as wide as F0 help, method: pitchfb, published_gain: 9.0}
      - {source: table 7.10, claim: Adaptive truncation helps, method: truncate_adaptive, published_gain: 35.7}
