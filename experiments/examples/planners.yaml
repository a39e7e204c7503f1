# What each step of planning gains with the turbo code. Plot with --metric fer --user mean.
version: 1
title: Decode-and-forward with the turbo code, relay near the base station
scheme: df
geometry: [1, 1, 0.25, 0.9, 0.9]
errors: 500
max-blocks: 40k
series:
  - { label: uniform, plan: uniform, snr: 8:2:20 }
  - { label: mo, plan: mo, snr: 8:2:18 }
  - { label: coded without extras, extras: none, snr: 6:2:16 }
  - { label: coded with swap, extras: [swap], snr: 4:2:14 }
  - { label: coded with all extras, snr: 4:2:14 }
