"""Our own files: tracks, the genome, genes, models and tables. Private."""
