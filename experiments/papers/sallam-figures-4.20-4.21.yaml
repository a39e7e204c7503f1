# Sallam (2013), figures 4.20 (df) and 4.21 (af), which show user 1: plot with --user 1.
version: 1
title: What user 1 gains when user 2 comes nearer (Sallam 2013, figures 4.20 and 4.21)
code: none
combiner: thesis
snr: 0:4:24
max-blocks: 20k
series:
  - { label: D1, geometry: [1, 1, 0.25, 0.9, 0.9] }
  - { label: D2, geometry: [1, 0.7, 0.25, 0.9, 0.55] }
sweep:
  scheme: [af, df]
  plan: [uniform, mo, mpo]
