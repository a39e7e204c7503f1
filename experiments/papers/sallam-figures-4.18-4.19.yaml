# Sallam (2013), figures 4.18 and 4.19. User 1 has the base layer and user 2 the refinement.
version: 1
title: User 2 nearer (Sallam 2013, figures 4.18 and 4.19)
code: none
combiner: thesis
geometry: [1, 0.7, 0.25, 0.9, 0.55]
snr: 0:4:28
max-blocks: 40k
sweep:
  scheme: [af, df]
  plan: [uniform, mo, mpo]
