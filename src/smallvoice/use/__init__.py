"""A trained model put to use on anyone's recordings: to transcribe them, align them, or adapt to them."""
