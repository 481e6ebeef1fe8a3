"""One model of reading aloud, under `align`, `transcribe --prompts` and `assess`."""
