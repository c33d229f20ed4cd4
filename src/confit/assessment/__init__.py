"""Verdicts, intervals, validation, diagnostics and design values."""
