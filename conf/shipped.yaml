# Measures the shipped models on the children of speechocean762 whom they have not learnt from. It trains nothing.
corpus: {script: speechocean762}

# The shipped calibrations were fitted to dev_child. So scores and confidences are measured with new ones, by folds.
models:
  english: {file: english}
  encoder: {file: english-encoder}
  english_reading: {file: english, calibration: &reading {reading: {set: dev_child}}}
  english_confidence: {file: english, calibration: &recognition {recognition: {set: dev_child}}}
  encoder_reading: {file: english-encoder, calibration: *reading}
  encoder_confidence: {file: english-encoder, calibration: *recognition}

studies:
  main:
    - {models: [english], sets: [dev_child]}
  confidence:
    - {models: [english_confidence], sets: [dev_child], task: confidence}
  assess:
    - {models: [english_reading], sets: [dev_child], task: assess}
    - {models: [english_reading], sets: [dev_child], task: passages}
  doubts:
    - {models: [english_reading], sets: [dev_child], task: doubts}
  keep_words:
    - {models: [english_reading], sets: [dev_child], task: keep_words}
  cues:
    - {models: [english_reading], sets: [dev_child], task: cues}
  encoder: # It needs the extra ssl.
    - {models: [encoder], sets: [dev_child]}
    - {models: [encoder_confidence], sets: [dev_child], task: confidence}
    - {models: [encoder_reading], sets: [dev_child], task: assess}
