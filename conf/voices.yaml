# The model of voices, which comes with the package. docs/voices.md describes it.
# With --set voice_model=null nothing is trained, and the study measures the shipped one.

corpus:
  script: combined
  parts:
    mini_librispeech: {script: mini_librispeech}
    speechocean762: {script: speechocean762}
  sets:
    train: [mini_librispeech/train, speechocean762/train_all]
    dev: [speechocean762/dev_child, speechocean762/dev_adult]

voice_model: {train: train}

models:
  english: {file: english} # An experiment names a model, though this task needs no words.

studies:
  main:
    - {models: [english], sets: [dev], task: diarize}
