"""Gene annotations."""
