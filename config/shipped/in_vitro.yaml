# After ../yeast.yaml: the model `sequence` of this run ships as `in_vitro`.
name: shipped_in_vitro
sequence:
  from:  # Locke, Tolkunov, Moqtaderi, Struhl and Morozov 2010, PNAS 107:20998
    url: https://raw.githubusercontent.com/asterzik/DNAgen/de750f5f371e90cffd6a78e062bea8e9243a8677/external/nucenergen/position-independent_N2_Scerevisiae_in_vitro.epsilon
    sha256: b7161cad829b54c1615758ab07f3914fe6928ac055b0a7fec5acdde1e3b7660e
