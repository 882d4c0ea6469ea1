channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python=3.11
  - threadpoolctl=3.6.0
  - python-blosc=1.11.4
  - biopython=1.88
  - h5py=3.16.0
  - numpy=2.4.6
  - pandas=3.0.5
  - pybigtools=0.3.0
  - pyfaidx=0.9.0.4
  - pysam=0.24.0
  - rdata=1.1.0
  - scipy=1.17.1
