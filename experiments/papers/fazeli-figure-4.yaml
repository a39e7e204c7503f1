# Fazeli, Omidi and Saeedi-Sourck (2013), figure 4. At c1 = 1 it is direct transmission. Plot with --metric ser.
version: 1
title: The choice of c1 at 15 dB (Fazeli et al. 2013, figure 4)
scheme: sncc
order: 4
detector: selection
lambdas: [1, 0.1, 0.05]
snr: 15
max-blocks: 60k
sweep:
  c1: [0.82, 0.86, 0.9, 0.93, 0.96, 0.98, 0.99, 0.995, 1]
