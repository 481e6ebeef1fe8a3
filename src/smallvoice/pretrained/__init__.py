"""Networks that others have trained: finding their weights, and running them. They need the extra ssl."""
