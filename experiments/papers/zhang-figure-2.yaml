# Zhang and Hanzo (2009), figure 2. Plot with --metric group-fer.
version: 1
title: Two sources (Zhang and Hanzo 2009, figure 2)
sources: 2
snr: 0:3:15
blocks: 3000
series:
  - { label: PANC, scheme: panc }
  - { label: "SPC, 1 inner iteration", scheme: spc, inner-iterations: 1 }
  - { label: "SPC, 5 inner iterations", scheme: spc }
