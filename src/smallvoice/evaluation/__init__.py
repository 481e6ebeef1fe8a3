"""How well the jobs of the commands do on labelled speech, and the calibrations that are fitted to their words."""
