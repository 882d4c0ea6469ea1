# After ../yeast.yaml and ../yeast_maps.yaml: the neural models, trained on the three maps.
name: shipped_neural
steps: {neural: true}
