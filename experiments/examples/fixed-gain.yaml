# What an 8-bit converter without AGC leaves of the planner's gain. Plot with --metric fer --user mean.
version: 1
title: Decode-and-forward through real bursts and an 8-bit converter
scheme: df
level: waveform
sampling: importance
blocks: 1500
series:
  - { label: uniform, plan: uniform, snr: [16, 18, 20] }
  - { label: coded, snr: [10, 12, 14] }
sweep:
  rx-gain: [20, 30, 40, 50]
