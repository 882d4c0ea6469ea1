"""Figures: each draws the tables it is handed and computes nothing. Private."""
