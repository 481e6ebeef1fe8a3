"""Write a decode as the lattices and alignments that Kaldi's programs read (Povey et al. 2011)."""

LATTICES, ALIGNMENTS = "lat.1.gz", "ali.1.gz"
TEXT_FILES = ("words.txt", "phones.txt", "transitions.mdl", "text.int", "scale.conf", "frame_shift", "num_jobs")
KALDI_FILES = (LATTICES, ALIGNMENTS, *TEXT_FILES)
