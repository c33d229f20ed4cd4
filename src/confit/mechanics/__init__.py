"""Curves, sections and pressures: arrays in, arrays out, in N, mm and MPa."""
