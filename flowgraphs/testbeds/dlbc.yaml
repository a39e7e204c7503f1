# Three sources that form a block code of rate 2/3 between them. Nothing here touches a real radio.
version: 1
scheme: dlbc
rate: 2/3
lanes: 16320
sample-rate: 1M
guard: 20 ms

air:
  seed: 1
  snr: 16 dB # At a distance of 1.
  fading: rayleigh
  doppler: 0.2 Hz
  turnaround: 20 ms

nodes:
  destination: { position: [0, 0] }
  user1: { position: [1, 0], clock-ppm: 20 }
  user2: { position: [0.95, 0.25], clock-ppm: -20 }
  user3: { position: [0.95, -0.25], clock-ppm: 5 }
