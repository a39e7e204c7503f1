# Three sources, each of which braids its bits with those of the last two slots. Nothing here touches a real radio.
version: 1
scheme: braid
users: 3
memory: 2
slots: 12
lanes: 8160
sample-rate: 1M
guard: 20 ms

air:
  seed: 1
  snr: 20 dB # At a distance of 1.
  fading: rayleigh
  doppler: 0.2 Hz
  turnaround: 20 ms

nodes:
  destination: { position: [0, 0] }
  user1: { position: [1, 0], clock-ppm: 20 }
  user2: { position: [0.95, 0.25], clock-ppm: -20 }
  user3: { position: [0.95, -0.25], clock-ppm: 5 }
