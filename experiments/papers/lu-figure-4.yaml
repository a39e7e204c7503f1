# Lu, Li and Liu, figure 4. Its text does not give the other weights that it tried. Plot with --user mean.
version: 1
title: Braid coding with three users (Lu et al., figure 4)
scheme: braid
users: 3
partners-above: 15 dB
snr: 5:5:20
blocks: 12k
series:
  - { label: memory 1, memory: 1 }
  - { label: memory 2, memory: 2 }
  - { label: "weights 1, 0.3, 0.1", weights: [1, 0.3, 0.1] }
  - { label: "weights 1, 0.7, 0.5", weights: [1, 0.7, 0.5] }
