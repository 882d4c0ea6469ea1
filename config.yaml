# Every setting, at its default. Your config needs only what differs: mappings merge over these,
# and lists replace them. Energies are in kT and lengths in bp. docs/config.md has examples.

# ---- Your data. With no genome, the workflow simulates one, with genes and maps. ----

name: null  # results go to results/<name>/; null is the genome file's name, or "demo"
genome: null  # FASTA. Any file may be a path, an address, or {url: ..., sha256: ...}
genes: null  # BED, GFF3, GTF or a table; without genes, the gene-based steps are skipped
datasets: []  # each has name, condition, signal and files; with none, saved models are applied
samples: null  # a sample sheet, beside or in place of datasets: for lanes, mates, batches and spike-ins
independent_maps: []  # like datasets, but only used to score the models and judge the paper's claims
peers: []  # other tools' predicted occupancy, to score beside ours; docs/scoreboard.md has the keys
downloads: downloads  # where addresses are saved; a file already there is checked, not fetched
exclude: []  # regions to mask: BED files, or typed as in a genome browser, "chrXII:451,001-469,000"
only: []  # regions or peaks, given likewise, to which the run is limited; empty is the whole genome
holdout: []  # chromosomes that no fit sees; without any, scores are on the training data
compare: []  # each has a name, and the data sets that are its control and its treated
sites: []  # each has a name, and a BED file of places to align the maps on
regions: []  # regions to draw as a genome browser would, each a few kb long
footprint: 147  # DNA covered by one particle

# What each data set gets unless it says otherwise. docs/inputs.md explains the reading options.
dataset_defaults:
  fragment_lengths: null  # [shortest, longest] to keep; null is [120, 180], scaled to the footprint
  footprint_lengths: null  # of one nucleosome on a single molecule; null is [90, 220], scaled alike
  read_shift: null  # from a single read's 5' end to its dyad, or estimate; null is half the footprint
  min_mapq: 10  # drop alignments of lower mapping quality; 0 also keeps reads in repeats
  drop_duplicates: false  # true drops flagged duplicates, which in deep MNase maps are mostly real
  scale: linear  # log2 for an occupancy track of log ratios
  chain: null  # a liftOver chain from the files' assembly to the genome
  value_column: null  # a column's name or number, if the wrong one is taken; 0 counts rows
  first_base: null  # 0 or 1, for a table that does not count as its format usually does
  tag_frame: null  # molecular or stored: along which strand footprints are counted; null asks the file
  templates: null  # the FASTA of a library of short templates, if the data set lies on those
  cuts_at: null  # bp from the dyad where DNA is cut: null for MNase, 0 for H4-S47C, 52.5 for slide-seq
  enriched: false  # true for ATAC-seq, CUT&RUN and ChIP, whose peaks are signal and not pile-ups
  with_phi: false  # true compares this in vivo map with the _phi models, and fits them to the first

compare_defaults:  # what each entry of `compare` gets unless it says otherwise
  model: minimal  # whose barriers are fitted to both sides: minimal or combined, with or without _phi

site_defaults:  # and each entry of `sites`
  anchor: centre  # the summit, or else the middle; or start or end, in the direction of the strand
  flank: 1000  # shown to each side
  group_by: null  # a column's number or name: each of its values gets a curve and a heat map
  sort_by: null  # a column of numbers, largest first; null sorts by the first track's mean
  tracks: null  # data sets and models to show; null is the data sets

# ---- Optional stages. Switch off what you do not need; their targets stay available. ----

steps:
  models: true  # every fitted model, with its tracks and scores, and the paper's figures and claims
  theory: true  # Figures 2 to 7, which need no data
  interactions: true  # Phi estimated from each data set
  energies: true  # each data set's energies, with and without Phi
  learned: true  # the likelihood-trained models
  neural: false  # train the neural models: needs JAX, and about half an hour on yeast

# ---- From maps to energies ----

# auto follows each data set's depth, and its quality table says what was chosen. The paper's plain
# recipe is pile_up: null, gap: null, drop_single_counts: true, max_occupancy: 0.999999.
preprocessing:
  pile_up: auto  # mask coverage above this multiple of the median: 5 in a deep map; null for none
  gap: auto  # mask runs without reads of this length or more: 500 in a deep map; null for none
  drop_single_counts: auto  # true only where they hold under 1% of the reads
  sigma: 2  # width of the Gaussian that smooths the counts; 0 for none
  max_occupancy: 0.99  # each chromosome is scaled to this; at 1 the energy would be infinite

phi:
  inference: formula  # for the energy_phi tracks: formula, table, or each data set's own estimate
  models: formula  # for minimal_phi and combined_phi: the same choice
  formula: {amplitude: 5, period: 10, decay: 50}  # the paper's damped cosine
  table: null  # a file with the columns linker and phi
  estimate:
    training_bp: 12000000  # a larger genome is sampled evenly
    mean_occupancy: 0.75  # of the cells, which a map does not show; it bears on the size of Phi
    resamples: 100  # of genome blocks, for the 95% intervals

molecules:  # for data sets with signal: molecules
  energy: null  # flat, sequence, smooth or free; null is the freest that predicts new molecules better
  blur: null  # the error of a called dyad in bp, which is taken out of Phi; null estimates it
  resamples: 200  # of molecules, for Phi's 95% interval

# ---- Models ----

sequence:
  from: null  # a shipped model such as in_vitro, a model file or an .epsilon file, in place of the fit
  train_on: null  # a data set; null is the first in vitro one, or else the first
  order: 2  # the longest word, 1 to 5; the paper finds no gain beyond 2
  constrained: false  # true makes energies sum to zero: 13 parameters in place of 21
  training_bp: 50000000  # a larger genome is sampled evenly

barriers:
  train_on: null  # a data set; null is the first in vivo one
  training_bp: 3000000  # sampled evenly; a thousand genes fix four parameters well
  tss: {sigma_upstream: 80, sigma_downstream: 30}  # the paper's widths
  tts: {sigma_upstream: 80, sigma_downstream: 80}
  # mean_energy is the paper's genome-wide <u - mu>: lower it for denser nucleosomes.
  # Heights and offsets are fitted where null. Offsets run in the direction of transcription.
  minimal:
    mean_energy: 0.56
    tss: {height: null, offset: null}
    tts: {height: null, offset: null}
  combined:
    mean_energy: 0.62
    tss: {height: null, offset: null}
    tts: {height: null, offset: null}
  minimal_phi:  # with a table or an estimate, mean_energy shifts to keep the formula's density
    mean_energy: 4.49
    tss: {height: null, offset: null}
    tts: {height: null, offset: null}
  combined_phi:
    mean_energy: 4.62
    tss: {height: null, offset: null}
    tts: {height: null, offset: null}

learned:  # docs/learned.md shows how these were chosen
  train_on: null  # a data set or a list; null is the first in vivo one, or else the first
  training_bp: 12000000  # a larger genome is sampled evenly
  # auto is 0.75, 32 and 3 for a deep, even map, and otherwise follows the map.
  mean_occupancy: auto  # of the cells, which a map does not show; about 0.4 for dilute in vitro maps
  phi: true  # also learn a free-form interaction
  cutting_bias: true  # fit MNase's preference apart, so that it stays out of the energies
  motifs: auto  # binding sites to look for; 0 leaves word energies alone
  penalty: auto  # on the squared parameters; raise it if held-out scores fall far below training ones
  passes: 10  # over the training data; time grows in proportion

neural:  # with steps: {neural: true}; docs/neural.md shows how these were chosen
  train_on: null  # a data set or a list; null is all the in vivo ones, or else all
  training_bp: 12000000  # a larger genome is sampled evenly
  mean_occupancy: 0.62  # as for `learned`
  channels: 48  # the network's width; time and the model's size grow with its square
  passes: 36  # over the training data; time grows in proportion
  rate: 0.005  # the largest step
  weight_decay: 0.3  # raise it, or dropout, if held-out scores fall far below training ones
  dropout: 0  # the share of channels left out of each step
  motifs: {}  # factors' sites to learn too, each of 4 to 16 IUPAC codes, as {Reb1: RTTACCCGB}

intrinsic:  # histone-DNA energies at single bases; docs/intrinsic.md shows how these were chosen
  train_on: null  # data sets, the one that sets the scale in kT first; null is the libraries, if any
  holdout_every: 5  # every fifth template of a library is kept from the fit; null for none
  training_bp: 4000000  # of each map, sampled evenly
  word_length: 3  # 1 to 4
  penalty: 10  # on the squared energies; raise it for a small or noisy library
  mean_occupancy: 0.5  # sets mu: this share of random DNA with 40% G+C is wrapped

predict:
  # Shipped models by name, or model files. With no data sets, null is learned_sequence, and with
  # genes learned_combined too. Beside data sets, these are scored as saved_<name>.
  models: null
  mu: null  # replaces the model's own; higher packs more nucleosomes
  mean_occupancy: null  # or choose mu to give this genome-wide mean

# ---- Figures 2 to 7. Values marked * are ours: the paper leaves them unstated. ----

theory:
  seed: 1  # of the random systems that the figures show
  seeds: 20  # the claims take their median and range over this many, from `seed` on
  length: 10000  # of the systems in Figures 3 and 4
  phi: {amplitude: 5, period: 10, decay: 50}
  ansatz: {mean_energy: 2.5, sd: 0.2, well_depth: 5, well_spacing: 1000}  # Figure 3
  model_system:  # Figure 4
    word_energy: 0.02  # each is drawn between minus and plus this
    well_depth: 3
    well_spacing: 2000
    mean_energy: 2.5  # * <u - mu>, as in Figure 3
    amplitude: 2  # * of Phi; the claims also give the result for phi.amplitude
  phasing:  # Figures 5 to 7
    height: 5
    sigma: 30
    sigma_left: 70  # in Figure 7
    mean_energy: 5
    mean_energy_c: 1  # in panel (c)
    mean_energies: [5, 3, 1, -1]  # * the curves of (a) and (b), and the range of upper (h)
    sigmas: [10, 30, 70, 120]  # * (c) and (d)
    heights: [1, 3, 5, 10]  # * (e) and (f)
    amplitudes: [0, 3, 5, 7]  # * (g), and the range of lower (h)

# ---- Running ----

chromosome_groups: null  # jobs per stage; null is one per 50 Mbp of a local genome file, from 1 to 24
local_seconds: 8  # on a cluster, jobs shorter than this run where Snakemake does; 0 submits them
max_threads: 4  # the most that one job takes; results never depend on this or on the groups

simulation:  # only used when there is no genome
  seed: 1
  chromosomes: [130000, 110000, 90000, 70000]  # lengths; the last is held out
  depth: 3  # reads per bp in each map
