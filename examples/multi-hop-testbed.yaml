# The scheme that "coopwave example multi-hop > multi-hop.mjs" writes, on the virtual air. Nothing here touches a real radio.
version: 1
scheme: ./multi-hop.mjs
hops: 6
reuse: 3 # With 6, only one node sends at a time.
sample-rate: 1M
guard: 20 ms

air:
  snr: 10 dB
  range: 1.5 # Only neighbours hear each other.
  turnaround: 20 ms

nodes:
  source: { position: [0, 0], clock-ppm: 20 }
  relay1: { position: [1, 0], clock-ppm: -20 }
  relay2: { position: [2, 0], clock-ppm: 10 }
  relay3: { position: [3, 0], clock-ppm: -10 }
  relay4: { position: [4, 0], clock-ppm: 15 }
  relay5: { position: [5, 0], clock-ppm: -5 }
  destination: { position: [6, 0] }
