# After ../yeast.yaml: histone-DNA energies from three protocols that resolve single bases.
name: shipped_intrinsic

datasets:
  - name: slide_seq  # 500 templates after salt dialysis, from the repository spark159/slide-seq
    condition: in_vitro
    signal: dyads
    cuts_at: 52.5
    templates:
      url: https://raw.githubusercontent.com/spark159/slide-seq/d00600a580b6054c03183d4ab0fbf78572463a7e/postpro_scripts/data/plusonelib.ref
      sha256: d04d43ce330d402f985316aed708a623148eaddadfa114c6e75b2a8aee8f5ee2
    files:
      - url: https://raw.githubusercontent.com/spark159/slide-seq/d00600a580b6054c03183d4ab0fbf78572463a7e/postpro_scripts/data/dyad_corrected_SD.txt
        sha256: 222a0d6928233c96705eb5831d7856bafa3d19dc39b58ba8ec3707f204207fbc
  - name: Brogaard  # Brogaard et al. 2012, the redundant chemical map, through nuCposPar
    condition: in_vivo
    signal: dyads
    cuts_at: 0
    files:
      - url: https://raw.githubusercontent.com/hkatomed/nuCposPar/acbd39ca3049451a64ec2b23afb66247c3ead3e3/RData/nature11142_s3_sacCer3.RData
        sha256: 1629b32af1115a4a75b3686f211f5e1cf390eb3eae8110674216bdee9a9a9da4
  - name: AGH01
    condition: in_vivo
    signal: dyads
    files:
      - url: https://raw.githubusercontent.com/rchereji/Detect_NDRs_and_flanking_nucleosomes/9afe2450490ce85a1b6759c404037e53075d447c/Dyads_AGH01-1_120_160.mat
        sha256: c73bad53c84b92e535cb4ab115a425944d979b1f2a2ad8bffe582b95dd7a3a46
      - url: https://raw.githubusercontent.com/rchereji/Detect_NDRs_and_flanking_nucleosomes/9afe2450490ce85a1b6759c404037e53075d447c/Dyads_AGH01-2_120_160.mat
        sha256: c0766528256d1011b3444f9105b371a3de8c74af6035906cea5f2d4b2ae04df7

intrinsic: {train_on: [slide_seq, Brogaard, AGH01]}
