"""What a change of sequence does to the nucleosomes around it."""
