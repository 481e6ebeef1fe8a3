"""A large n-gram model from several texts: cleaning, vocabulary, estimation, interpolation and pruning."""
