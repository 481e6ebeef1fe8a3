"""Train Gaussian HMMs: monophones, triphones and speaker-adaptive models."""
