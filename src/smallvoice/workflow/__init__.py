"""Recipes: their settings, the files that they make, and running them with Snakemake."""
