"""Text as people save it: encodings, lines, tables and their cells."""
