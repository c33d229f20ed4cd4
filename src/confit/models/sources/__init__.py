"""One module a source. Each lists its models in MODELS."""
