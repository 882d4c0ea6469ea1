# A starter config. As it stands it runs the simulated demo; uncomment the lines that you need.
# `nucmech init --all FILE` writes every setting, with its default and its meaning.

name: my_chromatin  # results go to results/my_chromatin/

# With a genome alone, the models fitted on yeast predict its nucleosomes.
# genome: genome.fa.gz

# Transcripts as BED, GFF3, GTF or a table. Barriers and metagenes need them.
# genes: transcripts.gff3

# With maps, the models are fitted to them.
# datasets:
#   - name: wild_type
#     condition: in_vivo  # or in_vitro
#     signal: fragments  # paired-end; or reads (single-end), dyads, starts, occupancy, molecules
#     files: [replicate1.bam, replicate2.bam]  # replicates are pooled

# holdout: [chrII]  # kept from every fit, so that the scores are fair
# exclude: ["chrXII:451,001-469,000"]  # repeats to mask
# only: [peaks.bed]  # or the regions to analyse
# regions: ["chrII:274,001-282,000"]  # drawn as in a genome browser

# What changed between two data sets, and the maps around places of your choice.
# samples: samples.csv  # in place of datasets, for lanes, batches and spike-ins; see docs/compare.md
# compare: [{name: deletion, control: wild_type, treated: mutant}]
# sites: [{name: origins, file: origins.bed}]

# For nucleosomes and comparisons alone, which is much quicker.
# steps: {models: false, theory: false, interactions: false, energies: false, learned: false}
