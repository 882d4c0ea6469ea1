# After ../yeast.yaml: the paper's five models and the two learned ones, all fitted to AGH01.
name: shipped_in_vivo
sequence: {from: null}
learned: {passes: 20}
