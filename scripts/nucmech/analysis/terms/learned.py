"""What a learned model learned, as curves. Distances run from the dyad, or to it from a site."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from nucmech.analysis.curves import curve_table
from nucmech.analysis.terms.insertions import excluding_table, tract_table
from nucmech.arrays import Floats
from nucmech.fitting.likelihood.observation import Protocol, Traits
from nucmech.genome.bases import BASES
from nucmech.models.model import Model
from nucmech.models.terms.barriers import GeneBarriers
from nucmech.models.terms.learned import GeneProfile, Motifs
from nucmech.models.terms.neural.network import Network
from nucmech.models.terms.positional import PositionalWords
from nucmech.models.terms.words import words_of_length

_SMOOTH_WORDS = ("AAAA", "ATAT", "GCGC", "CCCC")
_SHOWN_MOTIFS = 6
# A letter is spelt if it holds this share of its place's Boltzmann weight.
_CLEAR_LETTER = 0.6
# Recovery is drawn for these percentages of G+C, relative to the one in their middle.
_GC_PERCENTS = np.arange(20, 61)
_MIDDLE_GC_PERCENT = 40


def learned_table(model: Model, protocols: pd.DataFrame, gaussian: Model | None) -> pd.DataFrame:
    """Panels: words, rotation, motifs, tracts, excluding, phi, tss and tts, where the model has
    them, and those of its `protocol_table`."""
    words = [term for term in model.terms if isinstance(term, PositionalWords)]
    smooth = [term for term in words if term.length == 4]
    tables = []
    if smooth:
        tables.append(_smooth_words(smooth, model.footprint))
    tables += [weak_and_strong("rotation", term) for term in words if term.length == 2]
    if len(protocols):
        tables.append(protocols)
    tables += [_motifs(term) for term in model.terms if isinstance(term, Motifs)]
    if any(isinstance(term, Network) for term in model.terms):
        tables += [tract_table(model), excluding_table(model)]
    if len(model.phi):
        tables.append(curve_table("phi", np.arange(len(model.phi)), {"phi": model.phi}))
    return pd.concat([*tables, *_gene_ends(model, gaussian)])


def protocol_table(protocols: Mapping[str, Protocol]) -> pd.DataFrame:
    """Each map's cutting bias, and with several maps the panel `recovery`, as -ln of a gain."""
    several = len(protocols) > 1
    tables = []
    for name, protocol in protocols.items():
        if protocol.bias:
            tables.append(weak_and_strong(f"bias: {name}" if several else "bias", protocol.bias))
        if several:
            tables.append(_recovery(name, protocol.traits))
    if not tables:
        return curve_table("", [], {"": []})
    return pd.concat(tables)


def weak_and_strong(panel: str, term: PositionalWords) -> pd.DataFrame:
    """The mean energy of the words made of A and T alone, and of C and G alone."""
    curves = {}
    for letters in ("AT", "CG"):
        words = [word for word in words_of_length(term.length) if set(word) <= set(letters)]
        if term.length == 2:
            label = "/".join(words)
        else:
            label = f"{term.length} bases of {'/'.join(letters)}"
        curves[label] = np.mean([_row(term, word) for word in words], axis=0)
    return curve_table(panel, -term.offsets, curves)


def _recovery(name: str, traits: Traits) -> pd.DataFrame:
    background_share = traits.background / (1 + traits.background)
    label = f"{name}: blur {traits.blur:.0f} bp, background {background_share:.0%}"
    minus_log_gain = traits.recovery * (_MIDDLE_GC_PERCENT - _GC_PERCENTS) / 100
    return curve_table("recovery", _GC_PERCENTS, {label: minus_log_gain})


def _smooth_words(terms: Sequence[PositionalWords], footprint: int) -> pd.DataFrame:
    """Each word's energy summed over the terms, and averaged with its reverse complement's."""
    distances = np.arange(-4 * footprint, 4 * footprint + 1)

    def energy(term: PositionalWords, word: str) -> Floats:
        row = _row(term, word)
        return np.interp(-distances, term.offsets, (row + row[::-1]) / 2, left=0, right=0)

    curves = {
        word: np.sum([energy(term, word) for term in terms], axis=0) for word in _SMOOTH_WORDS
    }
    return curve_table("words", distances, curves)


def _row(term: PositionalWords, word: str) -> Floats:
    return term.energies[words_of_length(term.length).index(word)]


def _motifs(term: Motifs) -> pd.DataFrame:
    """The profile of each motif's best match, for those that raise the energy most."""
    best_energies = term.letters.min(axis=2).sum(axis=1)
    best_bound = 1 / (1 + np.exp(best_energies))
    heights = term.profiles.clip(min=0).max(axis=1)
    importance = term.frequencies * heights**2
    curves: dict[str, Floats] = {}
    for motif in np.argsort(-importance, kind="stable"):
        if len(curves) == _SHOWN_MOTIFS:
            break
        label = term.names[motif] if term.names else _consensus(term.letters[motif])
        curves.setdefault(label, term.profiles[motif] * best_bound[motif])
    return curve_table("motifs", term.offsets, curves)


def _consensus(energies: Floats) -> str:
    """The best letter at each place of energies[place, base], or n where none stands out."""
    weights = np.exp(-energies)
    shares = weights / weights.sum(axis=1, keepdims=True)
    letters = [BASES[place.argmax()] if place.max() > _CLEAR_LETTER else "n" for place in shares]
    return "".join(letters).strip("n") or "n"


def _gene_ends(model: Model, gaussian: Model | None) -> Iterator[pd.DataFrame]:
    for term in model.terms:
        if isinstance(term, GeneProfile):
            curves = {model.name: term.energies}
            if gaussian:
                barrier = getattr(gaussian.term(GeneBarriers), term.anchor)
                curves[gaussian.name] = barrier.at(term.offsets)
            yield curve_table(term.anchor, term.offsets, curves)
