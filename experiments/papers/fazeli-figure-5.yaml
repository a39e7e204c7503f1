# Fazeli, Omidi and Saeedi-Sourck (2013), figure 5. Plot with --metric ser --user mean.
version: 1
title: Equal users in rotating order (Fazeli et al. 2013, figure 5)
scheme: sncc
order: 4
c1: 0.94
lambdas: [1, 1, 1]
rotate: true
snr: 5:5:35
max-blocks: 60k
series:
  - { label: direct, kind: direct }
  - { label: "SNCC, selection", detector: selection }
  - { label: "SNCC, joint", detector: joint }
