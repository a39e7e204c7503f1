# Sallam (2013), figures 4.14 and 4.15. User 1 has the base layer and user 2 the refinement.
version: 1
title: Relay near the users (Sallam 2013, figures 4.14 and 4.15)
code: none
combiner: thesis
geometry: [1, 1, 0.7, 0.4, 0.4]
snr: 0:4:28
max-blocks: 40k
sweep:
  scheme: [af, df]
  plan: [uniform, mo, mpo]
