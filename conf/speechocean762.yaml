# Models trained on the adults of speechocean762, tested on its children.

corpus: {script: speechocean762}

models:
  mono:
    train: train_adult
    hmm: {type: mono, gaussians: 2000, variance_smoothing: 50}
  mono_male: &mono_male
    train: train_male
    hmm: {type: mono, gaussians: 2000, variance_smoothing: 50}
  mono_male_8k: {<<: *mono_male, frontend: mfcc_8k}
  mono_male_short: {<<: *mono_male, frontend: mfcc_short}
  mono_male_plp: {<<: *mono_male, frontend: plp}
  mono_male_pmvdr: {<<: *mono_male, frontend: pmvdr}
  # 105 minutes of speech feed only a small tree: 1,000 leaves make more errors than 400.
  tri:
    train: train_adult
    aligner: mono
    hmm: {type: tri, leaves: 400, gaussians: 4000, variance_smoothing: 50}
    decode: {lm_weight: 19}
  sat:
    train: train_adult
    aligner: tri
    hmm: {type: sat, leaves: 400, gaussians: 4000, variance_smoothing: 50}
    decode: {lm_weight: 19}
  # The matched reference. digits_dev holds its training speakers.
  sat_child:
    train: train_child
    aligner: tri
    hmm: {type: sat, leaves: 400, gaussians: 4000, variance_smoothing: 50}
    decode: {lm_weight: 19}

lms:
  # Recognition of unseen sentences.
  open:
    text: [train_adult, train_child]
  # A reading tutor, which knows its prompts.
  known: &known
    text: [train_adult, train_child]
    prompts:
      dev: [dev_child, dev_adult]
      eval: [eval_child, eval_adult]
  known_trigram:
    <<: *known
    order: 3

studies:
  main:
    - models: [mono, mono_male]
      sets: [digits_dev, digits_eval]
      lm: digits
      methods: [none, vtln, pitchfb, mllr, mllr_cov, cmllr, pitchfb+vtln, pitchfb+vtln+cmllr]
    - models: [mono, mono_male]
      sets: [dev_child, eval_child]
      lm: known
      methods: [none, vtln, pitchfb, pitchfb+vtln, pitchfb+vtln+cmllr]
    - models: [tri, sat]
      sets: [dev_child, eval_child]
      lm: known
      methods: [none, cmllr, vtln, vtln+cmllr]
    - {models: [sat], sets: [dev_child, eval_child], lm: open, methods: [vtln+cmllr]}
  reference:
    - {models: [sat], sets: [dev_adult, eval_adult], lm: known, methods: [none, cmllr]}
    - {models: [sat_child], sets: [dev_child, eval_child], lm: known, methods: [none, cmllr]}
    - {models: [sat], sets: [dev_child, eval_child], lm: known_trigram, methods: [none, cmllr]}
  # The thesis's ways of making features robust to pitch.
  pitch:
    - models: [mono_male, mono_male_8k]
      sets: &digits [digits_dev, digits_eval]
      lm: digits
      methods: [none, fewer_filters, fixed_width, pitchfb, truncate_10, truncate, truncate_4, coefficients,
                truncate_adaptive, vtln, truncate+vtln, truncate+vtln+cmllr, vtln+truncate_adaptive+cmllr]
    - {models: [mono_male], sets: *digits, lm: digits, methods: [pitch, rate, oq, rq, sq]}
    - {models: [mono_male_short, mono_male_plp], sets: *digits, lm: digits, methods: [none, vtln]}
    - {models: [mono_male_pmvdr], sets: *digits, lm: digits, methods: [none, lp_order, vtln]}
