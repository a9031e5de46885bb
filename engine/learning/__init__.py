"""The machine learning that the hybrids are made of. Nothing here is an interpolator itself."""
