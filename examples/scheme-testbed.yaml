# The scheme that "coopwave example scheme > mine.mjs" writes, on the virtual air. Nothing here touches a real radio.
version: 1
scheme: ./mine.mjs # Relative to this file, which is therefore a program.
sample-rate: 1M
guard: 20 ms

air:
  snr: 4 dB # At a distance of 1. That is too weak for the direct link alone.
  turnaround: 20 ms

nodes:
  source: { position: [0, 0], clock-ppm: 20 }
  relay: { position: [0.5, 0], clock-ppm: -20 }
  destination: { position: [1, 0], record: true }
