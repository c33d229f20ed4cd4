"""The Model type, the formula language and the catalogue, with one module a source."""
