# Your own corpus: --corpus DIR holds train/, test/ and lexicon.txt, and perhaps dev/ and further test sets.
corpus: {script: custom}

# The sizes follow from the amount of training speech.
models:
  mono:
    train: train
    hmm: {type: mono, gaussians: auto, variance_smoothing: 50}
  tri:
    train: train
    aligner: mono
    hmm: {type: tri, leaves: auto, gaussians: auto, variance_smoothing: 50}
    decode: {lm_weight: 19}
    usage: {acoustic_scale: 0.0526}
  sat:
    train: train
    aligner: tri
    hmm: {type: sat, leaves: auto, gaussians: auto, variance_smoothing: 50}
    decode: {lm_weight: 19}
    usage: {acoustic_scale: 0.0526}

lms:
  open: {text: [train]}
  known: {text: [train], known_text: {test: [test]}}

# A block that names no sets is tested on dev/, on each test set, and on the folds.
studies:
  main:
    - {models: [mono, tri, sat], lm: open, methods: [none, vtln, vtln+cmllr]}
  # The LM's weight and the insertion penalty are chosen on dev/.
  tuned:
    - {models: [mono, tri, sat], lm: open, methods: [tune, vtln+cmllr+tune]}
  # For read speech whose text is known beforehand.
  known:
    - {models: [mono, tri, sat], lm: known, methods: [none, vtln, vtln+cmllr]}
