base: demo
corpus: {training_adults: 16, training_children: 1, test_adults: 1, test_children: 1, utterances: 3, seed: 3}
models:
  mono:
    hmm: {iterations: 15, gaussians: 100, garbage_gaussians: 4}
    decode: {mbr_scale: 0.5}
    usage: {method: vtln, mbr_scale: 0.5}
  sat:
    train: train_adult
    aligner: mono
    method: vtln
    augmentation: [{warp: 1.05, duration: 1.2}]
    hmm: {type: sat, iterations: 5, leaves: 70, gaussians: 70, garbage_gaussians: 4, dimensions: 16}
  network:
    train: train_adult
    aligner: sat
    hmm: {type: network, width: 16, hidden: 32, dilations: [1], steps: 100}
lms:
  known: {text: [train_adult], known_text: {dev: [dev_child]}}
  open: {text: [train_adult]}
studies:
  main:
    - {models: [mono], sets: [dev_child], lm: digits, methods: [none, vtln+cmllr]}
    - {models: [sat], sets: [dev_child], lm: known}
analyses:
  errors: {study: main, model: mono, methods: [none, vtln]}
  voices_supervised: {kind: voices, study: main, model: mono, sets: [dev_child]}
