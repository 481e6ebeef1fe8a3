"""The stages that normalise and adapt to a speaker."""
