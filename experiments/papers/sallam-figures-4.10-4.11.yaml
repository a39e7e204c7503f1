# Sallam (2013), figures 4.10 and 4.11. User 1 has the base layer and user 2 the refinement.
# Figures 4.16 and 4.17 repeat them.
version: 1
title: Relay near the base station (Sallam 2013, figures 4.10 and 4.11)
code: none
combiner: thesis
geometry: [1, 1, 0.25, 0.9, 0.9]
snr: 0:4:28
max-blocks: 40k
sweep:
  scheme: [af, df]
  plan: [uniform, mo, mpo]
