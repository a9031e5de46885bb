"""The variogram workbench: widgets only. Its numbers come from the engine's `Study`."""
