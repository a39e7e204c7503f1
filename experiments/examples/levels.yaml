# What real bursts and the real receiver cost. Plot with --metric fer --user mean.
version: 1
title: Ideal symbols against real bursts, with 37 kHz, 40 ppm and 8 bits
geometry: [1, 1, 0.25, 0.9, 0.9]
snr: [8, 10, 12, 14]
blocks: 6000
sweep:
  scheme: [af, df]
  level: [symbol, waveform]
