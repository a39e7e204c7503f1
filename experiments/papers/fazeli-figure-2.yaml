# Fazeli, Omidi and Saeedi-Sourck (2013), figure 2, with our joint receiver. Plot with --metric ser.
version: 1
title: SNCC with 4-PSK (Fazeli et al. 2013, figure 2)
scheme: sncc
order: 4
c1: 0.93
lambdas: [1, 0.1, 0.05]
snr: 0:3:21
max-blocks: 100k
series:
  - { label: direct, kind: direct }
  - { label: repetition, kind: repetition }
  - { label: "SNCC, selection", detector: selection }
  - { label: "SNCC, joint", detector: joint }
