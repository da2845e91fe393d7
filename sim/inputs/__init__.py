"""From users' files and DataFrames to a checked scenario."""
