"""Read pronunciation lexicons, however they spell their phones."""
