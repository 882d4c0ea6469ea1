"""Figures 2 to 7."""
