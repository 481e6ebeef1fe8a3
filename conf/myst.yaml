# The models and studies of custom, on MyST.
base: custom
corpus: {script: myst}
