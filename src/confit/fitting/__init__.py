"""Estimates by lmfit, their starts, and batched refits of resamples."""
