# Four sources, which share their bits and then send together. For SPC, write scheme: spc.
# Nothing here touches a real radio.
version: 1
scheme: panc
sources: 4
sample-rate: 1M
guard: 20 ms

air:
  seed: 1
  snr: 8 dB # At a distance of 1.
  fading: rayleigh
  doppler: 0.2 Hz
  turnaround: 20 ms

nodes:
  destination: { position: [0, 0] }
  user1: { position: [1, 0.1], clock-ppm: 2, pipeline-delay: 30 us, duplex: timed }
  user2: { position: [1, -0.1], clock-ppm: -2, pipeline-delay: 23 us, duplex: timed }
  user3: { position: [0.9, 0.25], clock-ppm: 1, pipeline-delay: 30 us, duplex: timed }
  user4: { position: [0.9, -0.25], clock-ppm: -1, pipeline-delay: 23 us, duplex: timed }
