"""Write data sets in the forms that other toolkits read."""

CORPUS_FORMATS = ("kaldi", "lhotse", "lhotse-cuts", "audiofolder")
