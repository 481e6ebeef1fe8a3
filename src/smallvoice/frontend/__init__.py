"""Turn samples into features: spectra, filterbanks, cepstra and pitch."""
