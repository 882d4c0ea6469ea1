channels: [conda-forge, bioconda, nodefaults]
dependencies:
  - python=3.11
  - threadpoolctl=3.6.0
  - python-blosc=1.11.4
  - numba=0.65.1
  - numpy=2.4.6
  - pandas=3.0.5
  - pyfaidx=0.9.0.4
  - scipy=1.17.1
  - tqdm=4.67.1
  - jax=0.10.2
  - jaxlib=0.10.2
  - optax=0.2.9
