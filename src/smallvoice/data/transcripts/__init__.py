"""Read each of the formats in which people keep transcripts into the same turns of speech."""
