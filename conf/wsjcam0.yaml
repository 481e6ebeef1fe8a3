# The models and studies of custom, on WSJCAM0.
base: custom
corpus: {script: wsjcam0}
