# After yeast.yaml and yeast_maps.yaml: the shipped in vivo models and six other tools, on five maps.
#   nucmech run --cores 2 --configfile config/yeast.yaml config/yeast_maps.yaml config/scoreboard.yaml
# The files named here have no public address: put them in the downloads folder.
name: scoreboard

predict: {models: [yeast, neural_sequence, neural_combined, learned_sequence, learned_combined]}
steps: {theory: false, learned: false}

independent_maps:  # never trained on, and never used to choose a setting
  - name: Kaplan
    condition: in_vivo
    signal: dyads
    files:
      - name: Kaplan2009_YPD_R4.chrI.dyads.sacCer3.bedGraph.gz
        source: Kaplan et al. 2009, GEO GSM351492, chromosome I
        expected: bedGraph of dyad counts on sacCer3
  - name: Deniz
    condition: in_vivo
    signal: fragments
    files:
      - name: Deniz2016_G2.chrII.fragments.sacCer3.bed.gz
        source: Deniz et al. 2016, PRJEB6970, G2 cells, chromosome II
        expected: BED of fragments on sacCer3

peers:  # predicted occupancy on chrI, chrII, chrXIV and chrXVI
  - {name: Routhier, file: {name: routhier.bw}, held_out: [chrXVI]}
  - {name: ChromWave, file: {name: chromwave_invitro.bw}}
  - {name: Kaplan 2009, file: {name: kaplan2009.bw}}
  - {name: NuPoP, file: {name: nupop.bw}}
  - {name: nuCpos, file: {name: nucpos.bw}, trained_on: [Brogaard]}
  - name: plain network
    file: {name: network_on_AGH01.bw}
    trained_on: [AGH01]
    held_out: [chrII, chrXIV, chrXVI]
