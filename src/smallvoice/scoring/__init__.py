"""Word error rates, their intervals and tests."""
