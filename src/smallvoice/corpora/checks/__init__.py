"""Check a prepared corpus for what would make its results false."""
