"""An acoustic model has Gaussian mixtures, perhaps networks, an HMM topology and transforms, and is kept in a file."""
