"""Published files in many formats, through config alone."""

import gzip

import pyBigWig
import pytest

from nucmech.formats.genes.importing import import_genes
from nucmech.formats.sequence import import_genome
from nucmech.store.genome import Genome
from nucmech.store.tables import read_table
from project import QUICK, snakemake


def dataset(name, signal, file):
    return {"name": name, "condition": "in_vivo", "signal": signal, "files": [str(file)]}


def quality(results, name):
    return read_table(results / f"tables/quality/{name}.tsv").set_index("item")["value"]


def test_gene_lists(real, tmp_path):
    import_genome(real / "yeast/sacCer3.fa.gz", tmp_path / "genome.fa")
    bed, gff, table = (
        list(import_genes(real / "formats" / name, Genome(tmp_path / "genome.fa"))[0])
        for name in (
            "Xu_2009_ORF-Ts_V64.bed",
            "Xu_2009_ORF-Ts_V64.gff3.gz",
            "Nagalakshmi2008_tss_tts.sacCer3.tsv",
        )
    )
    assert len(bed) == 5171
    assert [gene._replace(name="") for gene in bed] == [gene._replace(name="") for gene in gff]
    assert len(table) == 5180 and sum(None not in gene for gene in table) == 4501


def test_the_kaplan_reads_on_their_own_chromosome(real, tmp_path):
    reads = dataset("Kaplan", "reads", real / "formats/Kaplan2009_GSM351492_R4_chr1.bed.gz")
    genome = str(real / "formats/sacCer2_chrI.fa.gz")
    snakemake(tmp_path, config=QUICK | {"name": "run", "genome": genome, "datasets": [reads]})
    results = tmp_path / "results/run"
    assert quality(results, "Kaplan")["kept"] == 75_393
    assert read_table(results / "tables/scores.tsv")["per_bp_r"][0] > 0.5


def test_fragments_a_bigwig_and_a_bam_on_a_genome_with_an_unread_chromosome(real, tmp_path):
    with gzip.open(real / "yeast/sacCer3.fa.gz") as genome:
        (tmp_path / "genome.fa").write_bytes(
            genome.read() + b"\n>chrM\n" + (b"ATTAGC" * 15_000)[:85_779]
        )
    formats = real / "formats"
    results = tmp_path / "results/run"
    config = QUICK | {
        "name": "run",
        "genome": "genome.fa",
        "genes": str(formats / "Nagalakshmi2008_tss_tts.sacCer3.tsv"),
        "datasets": [
            dataset("Deniz", "fragments", formats / "Deniz2016_G2.chrII.fragments.sacCer3.bed.gz"),
            dataset("binned", "occupancy", formats / "MNase.bw"),
        ],
        "independent_maps": [
            dataset("bam", "fragments", formats / "cellCycleM_chrII_5000-25000.bam")
        ],
        "barriers": {"training_bp": 500_000},
    }
    targets = ["paper", "results/run/tracks/Deniz.dyads.bw", "quality"]
    snakemake(tmp_path, *targets, config=config)
    assert len(list(results.glob("figures/fig*.png"))) == 4
    deniz = quality(results, "Deniz")
    bam = quality(results, "bam")
    assert deniz.filter(regex="^kept|^dropped").sum() == 472_212
    assert bam.filter(regex="^kept|^dropped").sum() == 10_223
    with pyBigWig.open(str(results / "tracks/Deniz.dyads.bw")) as dyads:
        assert dyads.header()["sumData"] == deniz["kept"] and "chrM" in dyads.chroms()
    # Bins of 75 bp place yeast's repeat length only to within half a bin.
    for name, used, resolution in (("Deniz", 1, 5), ("binned", 3, 38)):
        found = quality(results, name)
        assert found["used"] == used and found["depletion before the TSS"] > 0.3
        assert found["repeat length (bp)"] == pytest.approx(165, abs=resolution)
