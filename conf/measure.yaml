# Measures a finished model on your own recordings, as the commands run it. --corpus DIR holds test/.
# For another model, add --set models.english.file=MODEL, or write a recipe with `base: measure` that names it.
corpus: {script: custom, sets: [test]}

models:
  english: {file: english}
  encoder: {file: english-encoder}

studies:
  main:
    - &test {models: [english], sets: [test]}
  encoder: # It needs the extra ssl.
    - {<<: *test, models: [encoder]}
  confidence:
    - {<<: *test, task: confidence}
  align: # DIR also holds the marked times, as words.ctm or in times/.
    - {<<: *test, task: align}
  keep_words:
    - {<<: *test, task: keep_words}
  cues:
    - {<<: *test, task: cues}
  assess: # DIR may also hold experts' scores, as word_scores.tsv.
    - {<<: *test, task: assess}
    - {<<: *test, task: passages}
