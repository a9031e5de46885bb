"""What every method is made of: samples, distributions, transforms and the drift."""
