channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python=3.11
  - threadpoolctl=3.6.0
  - cutadapt=5.2
  - dnaio=1.2.4
  - pysam=0.24.0
  - python-minibwa=0.1.7
