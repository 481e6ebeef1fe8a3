"""Compute word error rates, their intervals, and tests of their differences."""
