"""A trained model applied to anyone's recordings: to transcribe them, align them, or adapt to them."""
