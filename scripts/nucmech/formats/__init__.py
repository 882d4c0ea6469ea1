"""Other people's files; the only place that knows 1-based coordinates. Private."""
