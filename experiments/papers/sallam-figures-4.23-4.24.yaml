# Sallam (2013), figures 4.23 (user 1) and 4.24 (user 2): the thesis's turbo code, planned by the uncoded formulas.
version: 1
title: The thesis's coded system (Sallam 2013, figures 4.23 and 4.24)
scheme: df
code: thesis
geometry: [1, 1, 0.25, 0.9, 0.9]
snr: 0:4:24
max-blocks: 40k
sweep:
  plan: [uniform, mo]
