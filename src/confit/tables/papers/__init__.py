"""The tables of a paper: found by their captions, and joined on the specimen's label."""
