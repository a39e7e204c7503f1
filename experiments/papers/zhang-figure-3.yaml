# Zhang and Hanzo (2009), figure 3. Plot with --metric group-fer.
version: 1
title: Four sources (Zhang and Hanzo 2009, figure 3)
sources: 4
snr: 3:3:12
blocks: 1500
series:
  - { label: PANC, scheme: panc }
  - { label: systematic PANC, scheme: panc, systematic: 1 }
  - { label: "SPC, 1 inner iteration", scheme: spc, inner-iterations: 1 }
  - { label: "SPC, 5 inner iterations", scheme: spc }
  - { label: "SPC, 10 inner iterations", scheme: spc, inner-iterations: 10 }
