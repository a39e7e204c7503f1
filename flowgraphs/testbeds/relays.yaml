# A source, three relays and a destination on the virtual air. The direct link is blocked, and the best relay forwards.
version: 1
scheme: relay-channel
selection: best
modulation: qpsk
code: turbo
sample-rate: 1M
guard: 20 ms

air:
  snr: 3 dB # At a distance of 1.
  turnaround: 20 ms
  events:
    - { between: [source, destination], gain: blocked }

nodes:
  source: { position: [0, 0], clock-ppm: 20 }
  relay1: { position: [0.4, 0.3], clock-ppm: -20 }
  relay2: { position: [0.6, 0], clock-ppm: 5 }
  relay3: { position: [0.5, -0.4] }
  destination: { position: [1, 0], record: true }
