"""From arrays to files and styled layers. Nothing takes its final name before it is whole."""
