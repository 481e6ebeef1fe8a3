"""Every other package builds on these errors, settings, threads, progress reports and compiled kernels."""
