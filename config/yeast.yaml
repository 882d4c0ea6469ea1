# Budding yeast, genome-wide. As in the paper, energies measured in vitro are set against a map in vivo.
name: yeast

# S. cerevisiae R64-1-1, from UCSC. No checksum, so that a copy without chrM serves too.
genome: https://hgdownload.soe.ucsc.edu/goldenPath/sacCer3/bigZips/sacCer3.fa.gz

# From R. V. Chereji's plot2DO (MIT licence).
genes:
  url: https://raw.githubusercontent.com/rchereji/plot2DO/2c904ab36dc27b30663b1d43ba626fb571f24f48/annotations/sacCer3_annotations.csv
  sha256: 25f43237cdcf9e68a2c4ff8f48e6d0ab1d29c9bd56b36b172210924dae6ef93f

# Two replicates from R. V. Chereji's Detect_NDRs_and_flanking_nucleosomes, which names no study.
datasets:
  - name: AGH01
    condition: in_vivo
    signal: dyads
    files:
      - url: https://raw.githubusercontent.com/rchereji/Detect_NDRs_and_flanking_nucleosomes/9afe2450490ce85a1b6759c404037e53075d447c/Dyads_AGH01-1_120_160.mat
        sha256: c73bad53c84b92e535cb4ab115a425944d979b1f2a2ad8bffe582b95dd7a3a46
      - url: https://raw.githubusercontent.com/rchereji/Detect_NDRs_and_flanking_nucleosomes/9afe2450490ce85a1b6759c404037e53075d447c/Dyads_AGH01-2_120_160.mat
        sha256: c0766528256d1011b3444f9105b371a3de8c74af6035906cea5f2d4b2ae04df7

sequence: {from: in_vitro}
preprocessing: {pile_up: 5, gap: 500, drop_single_counts: true}  # single counts go, as in the paper

exclude: ["chrXII:451001-469000"]  # the rDNA repeat
holdout: [chrII, chrXIV, chrXVI]
regions: ["chrII:274,001-282,000"]  # GAL7, GAL10 and GAL1
