"""Train the networks that score an earlier model's tied states."""
