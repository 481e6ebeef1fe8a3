# Models trained on the adults of speechocean762, tested on its children.

corpus: {script: speechocean762}

models:
  mono:
    train: train_adult
    hmm: {type: mono, gaussians: 2000, variance_smoothing: 50}
  mono_male:
    train: train_male
    hmm: {type: mono, gaussians: 2000, variance_smoothing: 50}

lms:
  # Recognition of unseen sentences.
  open:
    text: [train_adult, train_child]
  # A reading tutor, which knows its prompts.
  known:
    text: [train_adult, train_child]
    prompts:
      dev: [dev_child, dev_adult]
      eval: [eval_child, eval_adult]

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
