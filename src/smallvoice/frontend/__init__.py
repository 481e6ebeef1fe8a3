"""From samples to features: spectra, filterbanks, cepstra and pitch."""
