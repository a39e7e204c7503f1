# Sallam (2013), figures 4.1 to 4.7. User 1 has the base layer and user 2 the refinement.
# Figures 4.1 and 4.2 are geometry 1,1; 4.3 and 4.4 are 1,0.5; 4.5 and 4.6 are 1,0.2; 4.7 is user 1 in all three.
version: 1
title: Direct transmission (Sallam 2013, figures 4.1 to 4.7)
scheme: direct
code: none
snr: 0:5:35
sweep:
  geometry: [[1, 1], [1, 0.5], [1, 0.2]]
  plan: [uniform, mo]
