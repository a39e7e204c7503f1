# Each relay adds one to the diversity order, unless it is selected from outdated CSI.
version: 1
title: Uncoded BPSK through the best of K decoding relays
scheme: relay-channel
snr: 5:10:35
sampling: importance
blocks: 10k
series:
  - { label: no relay, forwarding: none }
  - { label: 1 relay, relays: 1 }
  - { label: 2 relays, relays: 2, selection: best }
  - { label: 3 relays, relays: 3, selection: best }
  - { label: "3 relays, CSI correlation 0.9", relays: 3, selection: best, csi-correlation: 0.9 }
