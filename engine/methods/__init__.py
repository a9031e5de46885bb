"""Methods built from the engine's other parts, one to a file."""
