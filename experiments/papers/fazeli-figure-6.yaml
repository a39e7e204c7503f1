# Fazeli, Omidi and Saeedi-Sourck (2013), figure 6. At c1 = 1 it is direct transmission. Plot with --metric ser --user mean.
version: 1
title: The choice of c1 for equal users at 15 dB (Fazeli et al. 2013, figure 6)
scheme: sncc
order: 4
lambdas: [1, 1, 1]
rotate: true
snr: 15
blocks: 20k
sweep:
  c1: [0.82, 0.86, 0.9, 0.94, 0.96, 0.98, 0.99, 1]
  detector: [selection, joint]
