"""The formats in which people keep transcripts, each read into the same turns of speech."""
