"""What only the desktop loads. Nothing but `plugin.py` imports it."""
