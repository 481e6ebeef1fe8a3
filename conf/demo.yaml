# Whole-word digit models, trained on synthetic adults and tested on synthetic children.

corpus: {script: demo}

models:
  word:
    train: train_adult
    hmm: {type: word, iterations: 20}

# The graph is tiny, so a wide beam costs little, and the errors are the model's own.
decode: {beam: 60}

studies:
  main:
    - {models: [word], sets: [dev_adult], lm: digits}
    - models: [word]
      sets: [dev_child]
      lm: digits
      methods: [none, pitchfb, vtln, mllr, cmllr, pitchfb+vtln, pitchfb+vtln+cmllr]
