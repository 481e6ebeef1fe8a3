# Whole-word digit models, trained on synthetic adults and tested on synthetic children.

corpus: {script: demo}

models:
  word: &word
    train: train_adult
    hmm: {type: word, iterations: 20}
  word_plp: {<<: *word, frontend: plp}
  word_pmvdr: {<<: *word, frontend: pmvdr}

# The graph is tiny, so a wide beam costs little, and the errors are the model's own.
decode: {beam: 60}

studies:
  main:
    - {models: [word], sets: [dev_adult], lm: digits}
    - models: [word]
      sets: [dev_child]
      lm: digits
      methods: [none, pitchfb, vtln, mllr, cmllr, pitchfb+vtln, pitchfb+vtln+cmllr]
  # The thesis's ways of making features robust to pitch.
  pitch:
    - models: [word]
      sets: [dev_child]
      lm: digits
      methods: [fewer_filters, fixed_width, truncate_10, truncate, truncate_4, coefficients, truncate_adaptive,
                truncate+vtln+cmllr, pitch, rate]
    - {models: [word_plp], sets: [dev_child], lm: digits}
    - {models: [word_pmvdr], sets: [dev_child], lm: digits, methods: [none, lp_order]}
