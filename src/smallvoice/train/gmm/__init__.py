"""Training of Gaussian HMMs: monophones, triphones and speaker-adaptive models."""
