"""Checking the numbers that a paper prints against its own tables."""
