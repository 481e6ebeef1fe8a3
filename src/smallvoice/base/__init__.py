"""What every other package uses: errors, settings, threads, progress and compiled kernels."""
