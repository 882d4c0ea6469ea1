"""Tracks, genes, masks, smoothing, normalisation and metagenes. Private."""
