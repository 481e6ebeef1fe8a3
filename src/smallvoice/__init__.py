"""Speech recognition for children's voices with models trained on adults."""
