# Three sources, the farthest first, each of which superposes the XOR of those before it. Nothing here touches a real radio.
version: 1
scheme: sncc
users: 3
order: 4
c1: 0.93
lanes: 16320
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
  user2: { position: [0.75, 0.1], clock-ppm: -20 }
  user3: { position: [0.65, -0.1], clock-ppm: 5 }
