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
frontends:
  mfcc: {low_hz: 60, high_hz: 7600, hole_floor: 0.25}
models:
  mono:
    train: train
    hmm: {type: mono, gaussians: 1000, variance_smoothing: 50, iterations: 15}
  sat:
    train: train
    aligner: mono
    method: pitchfb+vtln
    hmm: {type: sat, leaves: 1200, gaussians: 8000, variance_smoothing: 50, iterations: 15, realign_every: 4,
          mllt_iterations: [1, 2, 4, 6], cmllr_iterations: [3, 7, 11]}
lms:
  open: {text: [train]}
studies:
  main:
    - {models: [mono], sets: [dev_child], lm: open}
