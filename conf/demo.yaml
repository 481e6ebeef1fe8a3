# Whole-word digit models, trained on synthetic adults and tested on synthetic children.
# To make a recipe of your own, copy this file, change it, and run: smallvoice run FILE.yaml
# docs/config.md lists all keys. The LM `digits` and the front end `mfcc` come from defaults.yaml.

# This adds the studies `pitch` and `rapid`, with their models. A copy does not need it.
base: studies/demo

# For your own recordings, write {script: custom}. Its sets are `train` and `test`, and --corpus names their folder.
corpus: {script: demo}

models:
  word:
    train: train_adult
    hmm: {type: word, iterations: 20}

# The graph is tiny, so a wide beam costs little, and the errors are the model's own.
decode: {beam: 60}

# Each block of a study tests all its models on all its sets, with each of its methods.
studies:
  main:
    - models: [word]
      sets: [dev_adult]
      lm: digits
    - models: [word]
      sets: [dev_child]
      lm: digits
      methods: [none, pitchfb, vtln, mllr, cmllr, pitchfb+vtln, pitchfb+vtln+cmllr]
