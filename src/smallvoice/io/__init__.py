"""Audio, text, data directories and archives on disk."""
