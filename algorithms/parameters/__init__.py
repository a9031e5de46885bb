"""Parameters as typed constants: their kinds, and those that algorithms share."""
