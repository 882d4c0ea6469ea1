channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python=3.11
  - threadpoolctl=3.6.0
  - pooch=1.8.2
