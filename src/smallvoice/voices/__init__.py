"""Tell a child's voice from an adult's, from the sound alone."""
