"""Find the weights of networks that others have trained, and run them. They need the extra ssl."""
