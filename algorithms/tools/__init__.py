"""One file per algorithm. `provider.py` lists them."""
