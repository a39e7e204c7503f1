# The scheme that "coopwave example max-link > max-link.mjs" writes, on the virtual air. Nothing here touches a real radio.
version: 1
scheme: ./max-link.mjs
relays: 2
buffer: 2
sample-rate: 1M
guard: 20 ms

air:
  snr: 10 dB # At a distance of 1, which each of the four hops has.
  range: 1.5 # There is no direct link.
  fading: rayleigh
  doppler: 0.1 Hz # The plan comes from the last round's SNRs, so a fade must last for many rounds.
  turnaround: 20 ms

nodes:
  source: { position: [0, 0], clock-ppm: 20 }
  relay1: { position: [0.8, 0.6], clock-ppm: -20 }
  relay2: { position: [0.8, -0.6], clock-ppm: 10 }
  destination: { position: [1.6, 0] }
