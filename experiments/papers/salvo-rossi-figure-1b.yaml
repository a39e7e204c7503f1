# Salvo Rossi, Petropulu, Palmieri and Iannello (2007), figure 1(b). The paper says that the fades are correlated across
# frames, which cannot change a bit error rate; so they are also correlated across the users. Plot with --user mean.
version: 1
title: Correlated fading (Salvo Rossi et al. 2007, figure 1b)
scheme: dlbc
doppler: 0.1
snr: 4:4:20
series:
  - { doppler-across: frames, blocks: 1500 }
  - { doppler-across: users, blocks: 15k }
sweep:
  rate: [2/3, 2/5]
