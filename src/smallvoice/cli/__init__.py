"""The smallvoice command."""
