"""Single molecules with called footprints: BAM tags and BED12 blocks."""
