"""Learn the model of voices from simulated conversations."""
