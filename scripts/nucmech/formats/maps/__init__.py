"""Nucleosome maps."""
