# The scheme that "coopwave example cooperative-noma > noma.mjs" writes, on the virtual air. Nothing here touches a real radio.
version: 1
scheme: ./noma.mjs
sample-rate: 1M
guard: 20 ms

air:
  snr: 2 dB # At the far user. The near user's two links are 10.5 dB stronger.
  turnaround: 20 ms

nodes:
  bs: { position: [0, 0], clock-ppm: 20 }
  near: { position: [0.5, 0], clock-ppm: -20 }
  far: { position: [1, 0] }
