"""One file per format; the only place that knows 1-based coordinates. Private."""
