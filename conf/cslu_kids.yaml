# The models and studies of custom, on CSLU Kids.
base: custom
corpus: {script: cslu_kids}
