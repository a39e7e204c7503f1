# The scheme that "coopwave example full-duplex > full-duplex.mjs" writes, on the virtual air. Nothing here touches a real radio.
version: 1
scheme: ./full-duplex.mjs
sample-rate: 1M
guard: 20 ms

air:
  snr: 10 dB # The direct link is twice as long, and so 10.5 dB weaker.

# The source and the relay send at the same time, so they need timed radios, such as USRPs.
nodes:
  source: { position: [0, 0], duplex: timed, clock-ppm: 2 }
  relay: { position: [1, 0], duplex: timed, clock-ppm: -2, self-interference: -10 dB }
  destination: { position: [2, 0], duplex: timed }
