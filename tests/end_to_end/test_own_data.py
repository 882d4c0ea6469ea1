"""Users' configs, on small simulated files."""

import json
import os

import numpy as np
import pandas as pd
import pytest
import yaml

import nucmech
from libraries import simulated_library
from nucmech.formats.exports import write_bed, write_bedgraph, write_fasta
from nucmech.genome.tracks import ArrayTrack
from nucmech.physics import damped_cosine
from nucmech.simulation.maps import draw_counts, simulate_genome, true_models
from nucmech.store.tables import read_table
from project import NUCMECH, QUICK, ROOT, THOROUGH, bigwig_values, jobs_planned, run, snakemake

pytestmark = pytest.mark.slow
LENGTHS = {"chrI": 50_000, "chrII": 30_000}


def simulate(footprint=147):
    rng = np.random.default_rng(0)
    genome, genes = simulate_genome(LENGTHS, rng)
    truth = true_models(genome, genes, damped_cosine(5, 10, 50, 0, footprint), footprint, rng)
    maps = {
        condition: {chrom: draw_counts(model, genome, genes, chrom, 3, rng) for chrom in LENGTHS}
        for condition, model in truth.items()
    }
    return genome, genes, maps, truth


def test_the_papers_config_on_files_in_its_formats(tmp_path):
    genome, genes, maps, truth = simulate()
    config = yaml.safe_load((ROOT / "config/paper.yaml").read_text())
    config |= {"genome": "genome.fa", "genes": "genes.bed"}
    config["steps"]["theory"] = False
    write_fasta(tmp_path / "genome.fa", genome)
    write_bed(tmp_path / "genes.bed", genes)

    missing = snakemake(
        tmp_path, "results/paper/tracks/Zhang_in_vitro.dyads.bw", config=config, ok=False
    )
    assert "GSE15188" in missing and "BED6" in missing and "Traceback" not in missing

    # Kaplan's files number their chromosomes, and lie on an assembly that is 10 bp shorter.
    files = dict.fromkeys(["chain", "chv", "tab"], "")
    reads = []
    for number, (chrom, length) in enumerate(LENGTHS.items(), start=1):
        old = length - 10
        files["chain"] += (
            f"chain 1 {chrom} {old} + 0 {old} {chrom} {length} + 10 {length} {number}\n{old}\n\n"
        )
        in_vivo, in_vitro = (
            np.convolve(maps[condition][chrom], np.ones(147), "same")[10:] / 400
            for condition in ("in_vivo", "in_vitro")
        )
        files["chv"] += f"{number}\t1\t{old}\t{';'.join(map(str, in_vivo))}\n"
        files["tab"] += "".join(f"{number}\t{i}\t{v}\n" for i, v in enumerate(in_vitro, start=1))
        for i, dyad in enumerate(np.repeat(np.arange(length), maps["in_vitro"][chrom])):
            start, strand = (dyad - 73, "+") if i % 2 else (dyad + 38, "-")
            reads.append(f"{chrom}\t{start}\t{start + 36}\t.\t0\t{strand}\n")
    downloads = tmp_path / "downloads"
    for name in ("Zawadzki", "Mavrich"):
        write_bedgraph(downloads / f"{name}.bedGraph", maps["in_vivo"].items())
    (downloads / "Kaplan_to_sacCer3.over.chain").write_text(files["chain"])
    (downloads / "Kaplan_YPD.chv").write_text(files["chv"])
    (downloads / "GSM351491_InVitro_normalized.tab").write_text(files["tab"])
    (downloads / "Zhang_in_vitro.bed").write_text("".join(reads))

    results = tmp_path / "results/paper"
    figures = "paper" if THOROUGH else "results/paper/figures/fig08_metagenes.png"
    snakemake(tmp_path, figures, "results/paper/tracks/Zhang_in_vitro.dyads.bw", config=config)
    assert len(list(results.glob("figures/fig*.png"))) == (4 if THOROUGH else 1)
    dyads = bigwig_values(results / "tracks/Zhang_in_vitro.dyads.bw", "chrII")
    np.testing.assert_array_equal(dyads, maps["in_vitro"]["chrII"])
    barrier = json.loads((results / "models/combined_phi.json").read_text())["terms"][1]["tss"]
    assert barrier["offset"] == pytest.approx(truth["in_vivo"].terms[1].tss.offset, abs=15)


def test_another_footprint_in_vitro_only_with_no_genes_and_awkward_contigs(tmp_path):
    genome, _, maps, _ = simulate(footprint=120)
    scraps = {f"scrap{i}": np.full(40 + i, i % 5, np.uint8) for i in range(300)}
    chroms = {chrom: genome.read(chrom) for chrom in LENGTHS} | {
        "chrM": genome.read("chrI", 0, 9000)
    }
    chroms["chrI"][7000:7500] = 4
    write_fasta(tmp_path / "mes données/génome.fa", ArrayTrack(chroms | scraps))
    write_bedgraph(tmp_path / "mes données/map 1.bg", maps["in_vitro"].items())
    (tmp_path / "phi.csv").write_text("linker,phi\n0,1\n1,0.5\n2,-0.5\n")
    dataset = {"name": "é 1", "condition": "in_vitro", "signal": "dyads"}
    config = {
        "genome": "mes données/génome.fa",
        "datasets": [dataset | {"files": ["mes données/map 1.bg"]}],
        "footprint": 120,
        "holdout": [2],
        "regions": ["1:6,001-9,000"],
        "phi": {"inference": "table", "table": "phi.csv"},
        "steps": {"theory": False},
    }
    targets = ["tables/scores.tsv", "tables/quality/é 1.tsv", "figures/regions/1_6001-9000.png"]
    targets += ["tracks/sequence.occupancy.bw", "tracks/é 1.energy_phi.bw"]
    paths = [] if THOROUGH else [f"results/génome/{t}" for t in targets]
    printed = snakemake(tmp_path, *paths, config=config)
    assert "No genes" in printed
    assert len(list((tmp_path / "mes données").iterdir())) == 2
    results = tmp_path / "results/génome"
    scores = read_table(results / "tables/scores.tsv")
    assert scores["model"].tolist() == ["sequence", "learned_sequence"]
    assert scores["held_out"].all() and (scores["per_bp_r"] > 0.6).all()
    assert np.isfinite(bigwig_values(results / "tracks/sequence.occupancy.bw", "chrI")).all()
    assert np.isnan(bigwig_values(results / "tracks/é 1.energy_phi.bw", "chrM")).all()


def test_a_genome_alone_gives_what_python_gives(tmp_path):
    genome, genes, _, _ = simulate()
    chroms = {chrom: genome.read(chrom) for chrom in LENGTHS}
    chroms["chrII"][5000:9000] = 4
    chroms |= {"construct": chroms["chrI"][:200], "oligo": chroms["chrI"][:60]}
    write_fasta(tmp_path / "ref.fa", ArrayTrack(chroms))
    ring = "".join("ACGT"[code] for code in chroms["chrI"][:900])
    with (tmp_path / "ref.fa").open("a") as file:
        file.write(f">plasmid [topology=circular]\n{ring}\n")
    write_bed(tmp_path / "genes.bed", genes)
    config = {"genome": "ref.fa", "genes": "genes.bed", "predict": {"mean_occupancy": 0.7}}
    snakemake(tmp_path, config=config)
    assert not (tmp_path / "results/theory").exists()
    (tmp_path / "genes.bed").write_text((tmp_path / "genes.bed").read_text())
    os.utime(tmp_path / "genes.bed", (0, 0))
    planned = jobs_planned(snakemake(tmp_path, "-n", config=config))
    assert {"read_genes", "record_run"} <= planned and "read_genome" not in planned
    for name in ("learned_sequence", "learned_combined"):
        expected = nucmech.load_model(name).predict_fasta(
            tmp_path / "ref.fa", tmp_path / "genes.bed", mean_occupancy=0.7
        )
        occupancy = np.concatenate([record.occupancy for record in expected.values()])
        assert occupancy.mean() == pytest.approx(0.7, abs=1e-4)
        bed = pd.read_csv(
            tmp_path / f"results/ref/tables/{name}.nucleosomes.bed", sep="\t", header=None
        )
        assert set(bed[2] - bed[1]) == {147}
        for chrom, record in expected.items():
            assert bed[bed[0] == chrom][1].tolist() == record.nucleosomes.tolist()
            for quantity in ("occupancy", "dyad_probability", "energy"):
                stored = bigwig_values(tmp_path / f"results/ref/tracks/{name}.{quantity}.bw", chrom)
                np.testing.assert_allclose(stored, getattr(record, quantity), atol=1e-5)


def test_errors_reach_the_terminal_and_leave_no_output(tmp_path):
    assert "Did you mean 'holdout'" in snakemake(tmp_path, config={"holdot": []}, ok=False)
    assert not (tmp_path / "results").exists()
    (tmp_path / "ref.fa").write_text(">chrI\n" + "ACGT" * 500 + "\n")
    (tmp_path / "map.bedGraph").write_text("chrI\t5\t6\t2\nchrI\t9\t10\t-3\n")
    dataset = {"name": "wt", "condition": "in_vivo", "signal": "dyads", "files": ["map.bedGraph"]}
    (tmp_path / "mine.yaml").write_text(
        yaml.safe_dump(QUICK | {"genome": "ref.fa", "datasets": [dataset]})
    )
    printed = run([*NUCMECH, "run", "--cores", 1, "--configfile", "mine.yaml"], tmp_path, ok=False)
    assert len(printed.splitlines()) < 15 and "logs/read_map/wt.1.log" in printed
    assert "map.bedGraph" in printed and "line 2" in printed and "negative" in printed.lower()
    assert not list(tmp_path.rglob("*.track")) and not list(tmp_path.rglob(".partial*"))


def test_a_library_of_templates_alone_gives_its_own_energies(tmp_path):
    templates, signals, _ = simulated_library(100, cuts_at=52)
    write_fasta(tmp_path / "library.fa", ArrayTrack(templates))
    records = (f">{name}\n{','.join(map(str, signal))}\n" for name, signal in signals.items())
    (tmp_path / "dyads.txt").write_text("".join(records))
    dataset = {"name": "mine", "condition": "in_vitro", "signal": "dyads", "files": ["dyads.txt"]}
    config = {"datasets": [dataset | {"templates": "library.fa", "cuts_at": 52}]}
    assert "plot_learned" in snakemake(tmp_path, "-n", config=config)
    snakemake(tmp_path, "models", config=config)
    (scores,) = read_table(tmp_path / "results/library/tables/intrinsic.scores.tsv").itertuples()
    assert scores.held_out and scores.windows == 20 and scores.mean_r > 0.4
    assert (
        nucmech.load_model(tmp_path / "results/library/models/intrinsic.json").name == "intrinsic"
    )


def test_calls_a_comparison_and_sites_need_no_genes_and_no_model(tmp_path):
    genome, _, maps, _ = simulate()
    write_fasta(tmp_path / "ref.fa", genome)
    datasets = []
    for name, move in (("wt", 0), ("mutant", 10)):
        dyads = np.repeat(np.arange(LENGTHS["chrII"]), maps["in_vivo"]["chrII"])[50:-50] + move
        (tmp_path / f"{name}.bed").write_text(
            "".join(f"chrII\t{d - 73}\t{d + 74}\n" for d in dyads)
        )
        entry = {"name": name, "condition": "in_vivo", "signal": "fragments"}
        datasets.append(entry | {"files": [f"{name}.bed"]})
    config = {
        "genome": "ref.fa",
        "datasets": datasets,
        "compare": [{"name": "moved", "control": "wt", "treated": "mutant"}],
        "sites": [{"name": "calls", "file": "results/ref/tables/wt.nucleosomes.bed", "flank": 200}],
    }
    tables = ["compare/moved.nucleosomes", "sites/calls.metagene", "fragments/mutant"]
    paths = [f"results/ref/tables/{name}.tsv" for name in tables]
    printed = snakemake(tmp_path, *paths, config=config)
    assert not [rule for rule in jobs_planned(printed) if rule.startswith(("fit", "infer"))]
    changes, metagene, fragments = (read_table(tmp_path / path) for path in paths)
    assert changes["shift"].median() == pytest.approx(10, abs=1)
    assert metagene.query("track == 'wt' and offset == 0")["occupancy"].item() > 1.03
    assert set(fragments.query("fragments > 0")["length"]) == {146}
