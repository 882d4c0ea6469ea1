# The paper's own comparison. It has been run on simulated files in these formats, never on the
# originals. The maps have no address here: put them in the downloads folder under these names.
# Kaplan's predate sacCer3, so each names a liftOver chain from the assembly it was mapped to.
name: paper

genome: https://hgdownload.soe.ucsc.edu/goldenPath/sacCer3/bigZips/sacCer3.fa.gz
genes:
  url: https://raw.githubusercontent.com/rchereji/plot2DO/2c904ab36dc27b30663b1d43ba626fb571f24f48/annotations/sacCer3_annotations.csv
  sha256: 25f43237cdcf9e68a2c4ff8f48e6d0ab1d29c9bd56b36b172210924dae6ef93f

datasets:
  - name: Kaplan_in_vivo
    condition: in_vivo
    signal: occupancy  # for a track of log ratios, add scale: log2
    chain: &kaplan_chain
      name: Kaplan_to_sacCer3.over.chain
      source: the assembly that GEO GSE13622 names, aligned to sacCer3
      expected: a liftOver chain, plain or gzipped
    files:
      - name: Kaplan_YPD.chv
        source: Kaplan et al. 2009, GEO GSE13622, the YPD map
        expected: .chv (chromosome number, start, end, values joined by ";"), or a position table
  - name: Kaplan_in_vitro
    condition: in_vitro
    signal: occupancy
    chain: *kaplan_chain
    files:
      - name: GSM351491_InVitro_normalized.tab
        source: Kaplan et al. 2009, GEO GSE13622, sample GSM351491
        expected: a table of chromosome number, 1-based position and occupancy
  # The formats of the next three originals have not been seen, so bring each to the one named,
  # or change `signal`. Add a chain if they are not on sacCer3.
  - name: Zhang_in_vitro
    condition: in_vitro
    signal: reads
    files:
      - name: Zhang_in_vitro.bed
        source: Zhang et al. 2009, GEO GSE15188, nucleosomes assembled in vitro
        expected: single-end reads with strands on sacCer3, as BED6 or BAM
  - name: Zawadzki
    condition: in_vivo
    signal: dyads
    with_phi: true  # the first such map trains minimal_phi and combined_phi
    files:
      - name: Zawadzki.bedGraph
        source: Zawadzki et al. 2009 (accession not known)
        expected: dyad counts on sacCer3, as bedGraph, wig or bigWig
  - name: Mavrich
    condition: in_vivo
    signal: dyads
    with_phi: true
    files:
      - name: Mavrich.bedGraph
        source: Mavrich et al. 2008 (accession not known)
        expected: dyad counts on sacCer3, as bedGraph, wig or bigWig

sequence: {train_on: Zhang_in_vitro}
barriers: {train_on: Kaplan_in_vivo}

# The paper holds out no chromosome and masks nothing.
preprocessing: {pile_up: null, gap: null, drop_single_counts: true, max_occupancy: 0.999999}
steps: {interactions: false, energies: false, learned: false}
