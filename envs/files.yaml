channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python=3.11
  - threadpoolctl=3.6.0
  - biopython=1.88
  - numpy=2.4.6
  - pandas=3.0.5
  - pybigwig=0.3.25
  - pyfaidx=0.9.0.4
  - pysam=0.24.0
  - rdata=1.1.0
  - scipy=1.17.1
