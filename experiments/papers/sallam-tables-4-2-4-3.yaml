# Sallam (2013), example 2: tables 4-2 (code none, the closed-form column) and 4-3 (code thesis). A cell is the mean of
# the two users' rates: plot with --user mean. The ratios are those of d1² = 0.28, 0.32 ... 0.48; "ratio" is the tables'
# column and "relay-ratio" their row.
# The tables suppose that the relay forwards, so its link is perfect here, in place of the thesis's 24.076.
version: 1
title: One state of the links, with a relay that forwards (Sallam 2013, tables 4-2 and 4-3)
scheme: df
combiner: thesis
gains: [0.4094, 0.6185, 1e6, 1.0242, 0.112]
snr: 10
blocks: 200
sweep:
  code: [none, thesis]
  ratio: [1.12815, 1.33333, 1.60357, 2, 2.70801, 4.89898]
  relay-ratio: [1.12815, 1.33333, 1.60357, 2, 2.70801, 4.89898]
