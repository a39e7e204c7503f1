# What each extra of the coded plan is worth: all of them, and all but one. Every curve meets the same fades.
version: 1
title: The coded plan's extras
scheme: df
snr: 10
blocks: 20k
series:
  - { label: all }
  - { label: no swap, extras: [one-layer, parity, cancel] }
  - { label: no one-layer, extras: [swap, parity, cancel] }
  - { label: no parity, extras: [swap, one-layer, cancel] }
  - { label: no cancel, extras: [swap, one-layer, parity] }
sweep:
  geometry: [[1, 1, 0.25, 0.9, 0.9], [1, 1, 0.7, 0.4, 0.4]]
