# Fazeli, Omidi and Saeedi-Sourck (2013), figure 3, with our joint receiver. Plot with --metric ser.
version: 1
title: SNCC with 16-PSK (Fazeli et al. 2013, figure 3)
scheme: sncc
order: 16
c1: 0.95
lambdas: [0.5, 0.1, 0.05]
snr: 10:2.5:32.5
max-blocks: 30k
series:
  - { label: direct, kind: direct }
  - { label: "SNCC, selection", detector: selection }
  - { label: "SNCC, joint", detector: joint }
