channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python=3.11
  - threadpoolctl=3.6.0
  - python-blosc=1.11.4
  - matplotlib-base=3.10.9
  - numpy=2.4.6
  - pandas=3.0.5
