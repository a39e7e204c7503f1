# Lu, Li and Liu, figure 3. Its text does not give the other weights that it tried. Plot with --user mean.
version: 1
title: Braid coding with two users (Lu et al., figure 3)
scheme: braid
users: 2
partners-above: 20 dB
snr: 5:5:20
blocks: 12k
series:
  - { label: no cooperation, memory: 0 }
  - { label: time division, kind: time-division }
  - { label: non-regenerative, kind: nonregenerative }
  - { label: memory 1, memory: 1 }
  - { label: memory 3, memory: 3 }
  - { label: "weights 1, 0.3", weights: [1, 0.3] }
  - { label: "weights 1, 0.7", weights: [1, 0.7] }
