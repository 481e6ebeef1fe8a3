"""Read sets of utterances: data directories, folders of recordings, and their transcripts."""
