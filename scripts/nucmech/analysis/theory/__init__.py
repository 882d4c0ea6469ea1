"""The paper's model systems, Figures 2 to 7, which need no data."""
