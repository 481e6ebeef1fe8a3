# The models and studies of custom, on CMU Kids.
base: custom
corpus: {script: cmu_kids}
