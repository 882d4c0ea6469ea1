# Fission yeast: the budding-yeast models as they are, and refitted to a chemical map.
# The refit of the neural models needs JAX; add --config 'steps={neural: false}' to do without.
name: pombe

# From PomBase. Put these two in the downloads folder.
genome: {name: ASM294v2.fa.gz, source: PomBase, expected: FASTA of the assembly ASM294v2}
genes: {name: pombase.gff3.gz, source: PomBase, expected: GFF3 on ASM294v2}

datasets:
  - name: MoyleHeyrman  # Moyle-Heyrman et al. 2013, the redundant chemical map, through nuCposPar
    condition: in_vivo
    signal: dyads
    cuts_at: 0
    files:
      - url: https://raw.githubusercontent.com/hkatomed/nuCposPar/acbd39ca3049451a64ec2b23afb66247c3ead3e3/RData/sd02.RData
        sha256: 991aec3b0f3ca69c7e9ce8ee6ab45ef33d8421500b7eda5876fcc970fb5e7eb4

holdout: [chr3]
sequence: {from: in_vitro}
preprocessing: {pile_up: 5, gap: 500, drop_single_counts: true}
predict: {models: [neural_sequence, learned_sequence]}
steps: {theory: false, interactions: false, energies: false, neural: true}
neural: {passes: 8}  # one sparse map holds less to learn than three
