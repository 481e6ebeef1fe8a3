corpus:
  script: combined
  parts:
    mini_librispeech: {script: mini_librispeech}
    speechocean762: {script: speechocean762}
  sets:
    train: [mini_librispeech/train, speechocean762/train_all]
    train_libri: [mini_librispeech/train]
    train_learner: [speechocean762/train_all]
    dev_child: [speechocean762/dev_child]
    dev_adult: [speechocean762/dev_adult]
models:
  mono:
    train: train
    hmm: {type: mono, gaussians: 1000, variance_smoothing: 50, iterations: 15}
lms:
  open: {text: [train]}
studies:
  main:
    - {models: [mono], sets: [dev_child], lm: open}
