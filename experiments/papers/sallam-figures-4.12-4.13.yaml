# Sallam (2013), figures 4.12 and 4.13. User 1 has the base layer and user 2 the refinement.
version: 1
title: Relay half way (Sallam 2013, figures 4.12 and 4.13)
code: none
combiner: thesis
geometry: [1, 1, 0.6, 0.6, 0.6]
snr: 0:4:28
max-blocks: 40k
sweep:
  scheme: [af, df]
  plan: [uniform, mo, mpo]
