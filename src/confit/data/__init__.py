"""Reading files, units and the bundled datasets."""
