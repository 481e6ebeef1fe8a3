"""The papers' analyses of voices, features and errors. Each makes a table, and draws a figure from it."""
