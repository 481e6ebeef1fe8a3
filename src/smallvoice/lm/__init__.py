"""Language models and grammars: their files, and their estimation from text."""
