"""A convolutional network as a term of the energy. Only its training needs JAX."""
