"""Proposing an equation: a small family of forms, a search among them, and its validation."""
