"""The models' names, in the order that tables and figures give them."""

BARRIER_MODELS = ("minimal", "combined", "minimal_phi", "combined_phi")
PAPER_MODELS = ("sequence", *BARRIER_MODELS)
LEARNED_MODELS = ("learned_sequence", "learned_combined")
MODELS = (*PAPER_MODELS, *LEARNED_MODELS)
