"""The shared run: read, fit, validate, map, report. Only this and `tools` see the whole run."""
