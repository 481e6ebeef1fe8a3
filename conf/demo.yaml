# Whole-word digit models, trained on synthetic adults and tested on synthetic children.

corpus: {script: demo}

models:
  word:
    train: train_adult
    hmm: {type: word, iterations: 20}

studies:
  main:
    - {models: [word], sets: [dev_adult], lm: digits}
    - models: [word]
      sets: [dev_child]
      lm: digits
      methods: [none, pitchfb, vtln, mllr, cmllr, pitchfb+vtln, pitchfb+vtln+cmllr]
