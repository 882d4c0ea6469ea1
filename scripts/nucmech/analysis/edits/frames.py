"""Whether an edit changes the open reading frames, which a network takes as a sign of genes."""

import numpy as np

from nucmech.arrays import Floats
from nucmech.genome.edits import Edit, EditedChromosome
from nucmech.genome.tracks import Track
from nucmech.models.model import Model, Region
from nucmech.models.terms.neural.inputs import FRAME_MARKS, read_strand
from nucmech.models.terms.neural.network import Network

# As far as the shipped networks see.
_FLANK_BP = 1000
# An indel that keeps the frame can still move a mark's edge by a few bases.
_FEWEST_CHANGED_BP = 30


def changes_seen_frames(edit: Edit, model: Model, sequence: Track) -> bool:
    if not any(isinstance(term, Network) for term in model.terms):
        return False
    edited = EditedChromosome(sequence, edit)
    before = _marks_beside(sequence, edit.chrom, edit.start, edit.removed)
    after = _marks_beside(edited, edit.chrom, edited.start, len(edit.added))
    return bool(np.count_nonzero(before != after) >= _FEWEST_CHANGED_BP)


def _marks_beside(sequence: Track, chrom: str, start: int, length: int) -> Floats:
    end = start + length
    region = Region(sequence, None, chrom, start, end)
    strand = read_strand(region, start - _FLANK_BP, end + _FLANK_BP, sign=1, with_genes=False)
    frames = strand.marks[:, :FRAME_MARKS]
    return np.concatenate([frames[:_FLANK_BP], frames[-_FLANK_BP:]])
