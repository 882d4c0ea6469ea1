"""Energy models and their fits. Private."""
