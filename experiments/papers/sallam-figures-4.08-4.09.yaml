# Sallam (2013), figures 4.8 (geometry 1,1) and 4.9 (1,0.5), which show user 1: plot with --user 1.
# The thesis gives no distance between the users. 0.5 puts them in line with the base station in figure 4.9.
version: 1
title: User cooperation (Sallam 2013, figures 4.8 and 4.9)
code: none
combiner: thesis
snr: 0:5:35
max-blocks: 60k
series:
  - { label: direct, scheme: direct, plan: uniform }
  - { label: cooperation, scheme: user-coop, partner-distance: 0.5, plan: uniform }
  - { label: cooperation with mpo, scheme: user-coop, partner-distance: 0.5, plan: mpo }
sweep:
  geometry: [[1, 1], [1, 0.5]]
