"""A model file with any one field spoilt is refused with its cause, or else it predicts."""

import base64
import copy
import json
import math
import re
import subprocess
import sys
from dataclasses import replace
from functools import reduce
from itertools import product
from operator import getitem

import numpy as np
import pytest

import nucmech
from nucmech import InputError
from nucmech.genome.genes import Gene, Genes
from nucmech.genome.tracks import ArrayTrack
from nucmech.models.model import Model
from nucmech.models.prediction import start_density
from nucmech.models.terms.barriers import Barrier, GeneBarriers
from nucmech.models.terms.learned import GeneProfile, Motifs
from nucmech.models.terms.neural.network import Network
from nucmech.models.terms.positional import PositionalWords
from nucmech.models.terms.words import WordEnergies
from nucmech.store.models import VERSION, read_model, write_model
from project import ROOT

MISSING = object()
SPOILT = [MISSING, None, True, "x", [], {}, [[1]], 0, -1, 0.5, 20, 1e9, 10**400, math.nan]
SEQUENCE = ArrayTrack({"c": np.random.default_rng(0).integers(0, 4, 300).astype(np.uint8)})
GENES = Genes([Gene("g", "c", 1, 100, 200)])
# Opens each file with 1 GB and 20 s of CPU time, and prints what came of it.
CAPPED_READER = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
import nucmech
for path in sys.argv[1:]:
    try:
        print("opened", nucmech.load_model(path).name)
    except nucmech.InputError as error:
        print(error)
"""


def network(channels=2, gaps=(1,)):
    shapes = {
        "filters": (64, 2 * channels),
        "filters_bias": (2 * channels,),
        "cells": (4 * channels, channels),
        "marks": (6, channels),
        "energy": (channels,),
    }
    for layer in range(1, len(gaps) + 1):
        shapes[f"wide_{layer}"] = (3 * channels, channels)
        shapes[f"back_{layer}"] = (channels, channels)
        shapes[f"bias_{layer}"] = (channels,)
    return Network(gaps, {name: np.full(shape, 0.25) for name, shape in shapes.items()}, True)


TERMS = {
    "words": WordEnergies(1, np.arange(4.0), 0.0, 0.0, margin=3, floor=-2.0),
    "barriers": GeneBarriers(Barrier(2, -60, 80, 30), Barrier(1, 20, 80, 80)),
    "positional_words": PositionalWords(4, np.ones((4, 3))),
    "motifs": Motifs(8, np.zeros((2, 16, 4)), np.ones((2, 3)), np.full(2, 0.1), ("Reb1", "Abf1")),
    "gene_profile": GeneProfile("tss", -20, 10, np.ones(5)),
    "network": network(),
}


def content_of(path, *terms):
    facts = {"condition": "in_vivo", "held_out": ["c"], "gc_range": [0.3, 0.5], "words": {}}
    write_model(path, Model("m", 147, terms, 0.0, np.array([np.inf, 0.1])))
    return json.loads(path.read_text()) | {"trained_on": facts}


def places(value, above=()):
    """The keys that lead to each field, and to the first item of each list."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value))[:1]:
            yield (*above, key)
            yield from places(value[key], (*above, key))


def changed(content, place, value):
    content = copy.deepcopy(content)
    *above, key = place
    parent = reduce(getitem, above, content)
    if value is MISSING:
        del parent[key]
    else:
        parent[key] = value
    return json.dumps(content)


@pytest.mark.parametrize("kind", [None, *TERMS])
def test_no_spoilt_field_gives_a_traceback_or_an_energy_that_is_no_number(tmp_path, kind):
    path = tmp_path / "model.json"
    content = content_of(path, TERMS[kind or "words"])
    chosen = [
        place for place in places(content) if (len(place) > 2 and "terms" in place) == bool(kind)
    ]
    refused = 0
    for place, value in product(chosen, SPOILT):
        path.write_text(changed(content, place, value))
        try:
            model = read_model(path)
        except InputError:
            refused += 1
            continue
        assert value is not math.nan, place
        energy = model.landscape(SEQUENCE, GENES, "c")
        assert np.isfinite(energy).sum() == 300 - model.footprint + 1, (place, value)
    assert refused > len(chosen) * len(SPOILT) / 2


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
def test_files_past_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    content = content_of(tmp_path / "sound.json", *TERMS.values())

    def term(kind, *place, value):
        return changed(content, ("terms", list(TERMS).index(kind), *place), value)

    not_numbers = base64.b64encode(np.full(2, np.nan, "<f2").tobytes()).decode()
    deep = json.loads("[" * 200 + "]" * 200)
    cases = [
        (json.dumps(content), "opened m"),
        (changed(content, ["footprint"], 0), "`footprint` must be a whole number from 10 to 1,000"),
        (changed(content, ["footprint"], 1e9), "to 1,000, not 1000000000.0"),
        (changed(content, ["trained_on"], None), "`trained_on` must be a set of named values"),
        (changed(content, ["trained_on", "note"], deep), "limit of 100 levels"),
        (changed(content, ["trained_on", "gc_range"], [30, 50]), "number from 0 to 1, not 30"),
        (changed(content, ["name"], "\ud800"), "not valid Unicode"),
        (changed(content, ["mu"], math.nan), "'mu' holds nan"),
        (changed(content, ["phi"], [0] * 10_001), "`phi` must have 0 to 10,000 values"),
        (changed(content, ["terms"], content["terms"] * 11), "`terms` must have 0 to 64 values"),
        (json.dumps(content).replace('"mu"', '"mu": 1, "mu"'), "'mu' is given twice"),
        (term("words", "order", value=20), "in term 1, `order` must be a whole number from 1 to 7"),
        (term("words", "words", "G", value=MISSING), "`G` is missing"),
        (term("words", "words", "GG", value=1), "'GG' has no place in `words`"),
        (term("words", "words", "G", value=-1e30), "`G` must be a number from -1e+06 to 1e+06"),
        (term("words", "margin", value=74), "leaves no room"),
        (term("words", "kind", value="word"), "`kind` must be one of words, barriers"),
        (term("barriers", "tss", "sigma_upstream", value=1e9), "from 0 to 10000"),
        (term("positional_words", "words", value={"A" * 20: [1]}), "of 1 to 7 bases"),
        (term("positional_words", "words", "C", value=[1]), "`C` must have 3 values, not 1"),
        (term("motifs", "spacing", value=10**9), "`spacing` must be"),
        (term("gene_profile", "first", value=-(10**9)), "`first` must be"),
        (term("network", "gaps", value=[10**9]), "`gaps` must be"),
        (term("network", "weights", "wide_1", value=MISSING), "`wide_1` is missing"),
        (term("network", "weights", "marks", "shape", value=[2, 6]), "must be [6, 2], not [2, 6]"),
        (term("network", "weights", "energy", "values", value=not_numbers), "NaN or infinity"),
        ("[" * 500_000, "limit of 100 levels"),
        ("[" + "[]," * 5_000_000 + "[]]", "limit of 2,000,000 values"),
        (f'"{"x" * 64_000_000}"', "limit of 64 MB"),
    ]
    paths = [tmp_path / f"{number}.json" for number in range(len(cases))]
    for path, (text, _) in zip(paths, cases, strict=True):
        path.write_text(text)
    command = [sys.executable, "-c", CAPPED_READER, *paths]
    done = subprocess.run(
        command, cwd=ROOT / "scripts", capture_output=True, text=True, check=False
    )
    paths[-1].unlink()
    assert done.returncode == 0, done.stderr
    for (_, cause), message in zip(cases, done.stdout.splitlines(), strict=True):
        assert cause in message


@pytest.mark.slow
@pytest.mark.parametrize("footprint", [10, 1000])
def test_the_extremes_that_a_config_or_an_epsilon_file_allows_still_open(tmp_path, footprint):
    wall = Barrier(1e300, -10_000, 10_000, 1e-9)
    terms = (
        WordEnergies(6, np.zeros(5460), 0.0, 0.0),
        GeneBarriers(wall, wall),
        PositionalWords(218, np.zeros((256, 57))),
        PositionalWords(1, np.zeros((4**6, 136 if footprint == 10 else 1))),
        Motifs(109, np.zeros((128, 16, 4)), np.zeros((128, 75)), np.zeros(128)),
        network(256, gaps=(1, 2, 4, 8, 16, 32, 64, 3)),
    )
    model = Model("", footprint, terms, -1e300, np.full(10 * footprint, np.inf))
    write_model(tmp_path / "first.json", model)
    write_model(tmp_path / "second.json", read_model(tmp_path / "first.json"))
    first, second = (json.loads(path.read_bytes()) for path in tmp_path.iterdir())
    assert first == second


def test_a_network_whose_energies_overflow_says_so():
    sound = network(gaps=(1,) * 8)
    weights = {name: np.float32(60_000) + w.astype("f4") for name, w in sound.weights.items()}
    model = Model("", 147, (Network(sound.gaps, weights, at_genes=False),), 0.0)
    with np.errstate(all="ignore"), pytest.raises(InputError, match="overflow"):
        model.landscape(SEQUENCE, None, "c")


def test_only_the_kinds_of_term_that_release_1_wrote_are_written_as_version_1(tmp_path):
    files = (ROOT / "tests/promises/release_1/models").glob("*.json")
    oldest = {term["kind"] for file in files for term in json.loads(file.read_text())["terms"]}
    plain = TERMS | {"words": WordEnergies(1, np.arange(4.0), 0.0, 0.0)}
    kinds = re.findall(
        r'kind: ClassVar\[str\] = "(\w+)"',
        "".join(file.read_text() for file in (ROOT / "scripts/nucmech/models").rglob("*.py")),
    )
    for kind in kinds:
        version = content_of(tmp_path / "model.json", plain[kind])["version"]
        assert (version == 1) == (kind in oldest), kind
        assert version <= VERSION
    assert content_of(tmp_path / "model.json", TERMS["words"])["version"] == 2


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mu": 1e30}, r"u - mu falls to -1e\+30 kT"),
        ({"mu": 1e300}, "u - mu falls to -inf kT"),
        ({"phi": np.array([0, -1e300])}, r"Phi falls to -1e\+300 kT"),
    ],
)
def test_energies_too_low_to_add_up_are_refused(tmp_path, changes, cause, circular):
    write_model(tmp_path / "model.json", replace(Model("flat", 147, (), 0.0), **changes))
    with pytest.raises(InputError, match=cause):
        nucmech.load_model(tmp_path / "model.json").predict("ACGT" * 300, circular=circular)


def test_the_lowest_energies_allowed_still_fill_the_dna_exactly():
    model = Model("flat", 147, (), 0.0)
    # One bp short of room for another, so that very many arrangements tie.
    nucleosomes = 9_000
    energy = np.full(147 * nucleosomes + 146, -1e6, np.float32)
    assert start_density(model, energy, False).sum() == pytest.approx(nucleosomes, rel=0.01)
    with pytest.raises(InputError, match="can add up"):
        start_density(model, np.tile(energy, 2), False)
