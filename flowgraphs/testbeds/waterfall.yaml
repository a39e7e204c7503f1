# A base station and two users on a steady virtual air, for coopwave measure. Nothing here touches a real radio.
version: 1
scheme: direct
plan: fixed # Uniform 16-QAM: user 1 has the base layer, and user 2 the refinement.
sample-rate: 1M
air:
  snr: 0 dB
nodes:
  bs: { position: [0, 0], clock-ppm: 20 }
  user1: { position: [1, 0], clock-ppm: -20 }
  user2: { position: [0, 1], clock-ppm: -10 }
