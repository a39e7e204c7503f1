# Sallam (2013), example 1: figure 4.22 (code none) and table 4-1 (code thesis). The relay cannot decode, so only the
# base station's half of the energy is spent. The ratios are those of d1² = 0.26, 0.28 ... 0.48.
# The table gives the mean of the two users' rates: plot with --user mean.
version: 1
title: One state of the links, with a silent relay (Sallam 2013, figure 4.22 and table 4-1)
scheme: df
combiner: thesis
gains: [0.775, 0.129, 0.099, 1.477, 6.846]
snr: 5
blocks: 200
sweep:
  code: [none, thesis]
  ratio: [1.04083, 1.12815, 1.22474, 1.33333, 1.45774, 1.60357, 1.77951, 2, 2.29129, 2.70801, 3.39116, 4.89898]
