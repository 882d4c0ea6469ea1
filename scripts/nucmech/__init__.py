"""Nucleosomes as hard rods with neighbour interactions (Chereji & Morozov 2011)."""

__version__ = "0.1.0"
