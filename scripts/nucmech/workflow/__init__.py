"""What the Snakefile and the scripts need to run; imports no numpy. Private."""
