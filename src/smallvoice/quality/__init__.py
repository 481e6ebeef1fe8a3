"""How good a recording's sound is. Only the sound has a say: no words, and no model of them."""
