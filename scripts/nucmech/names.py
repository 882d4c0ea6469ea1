"""Names that several layers share. Models are in the order that tables and figures give them."""

BARRIER_MODELS = ("minimal", "combined", "minimal_phi", "combined_phi")
PAPER_MODELS = ("sequence", *BARRIER_MODELS)
LEARNED_MODELS = ("learned_sequence", "learned_combined")
MODELS = (*PAPER_MODELS, *LEARNED_MODELS)

# The one reason for dropping a record that loses no molecule.
OTHER_MATE = "other mate of a pair"
