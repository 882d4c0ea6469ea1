# After ../yeast.yaml and ../yeast_maps.yaml: the `neural_sequence` of this run ships as `yeast`.
name: shipped_yeast
genes: null  # so that no second model is trained, with gene ends
steps: {neural: true}
neural:
  motifs:  # consensus sites, after JASPAR 2026 CORE; docs/neural.md says how these were chosen
    Reb1: RTTACCCGB
    Abf1: TCRYNNNNNACG
    Cbf1: RTCACGTGAY
    Rap1: RTGTRYGGRTGT
    Mcm1: TTWCCNRWWNNGGWAA
    Tod6: CTCATCGC
    Mig2: CCCCRC
    Snt2: TGRTAGCGCC
    Tbf1: ARCCCTAA
    Pdr1: TCCGCGGA
    Fkh1: GTAAACAAA
    Ume6: TAGCCGCCSA
