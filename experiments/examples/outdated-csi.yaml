# What the coded plan keeps of its gain when its CSI is old. Plot with --metric fer --user mean.
version: 1
title: The coded plan with outdated CSI, relay near the base station
scheme: df
blocks: 15k
series:
  - { label: correlation 0.99, csi-correlation: 0.99, snr: 12:2:16 }
  - { label: correlation 0.9, csi-correlation: 0.9, snr: 16:3:22 }
