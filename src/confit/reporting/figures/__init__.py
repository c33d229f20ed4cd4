"""Figures at journal column width, for colour-blind readers and grey print."""
