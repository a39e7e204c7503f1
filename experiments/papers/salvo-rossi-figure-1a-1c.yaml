# Salvo Rossi, Petropulu, Palmieri and Iannello (2007), figure 1(a). Its curves for ideal partners are also those of
# figure 1(c), whose third curve is another paper's scheme and is not made here. Plot with --user mean.
version: 1
title: Distributed block codes (Salvo Rossi et al. 2007, figure 1a)
scheme: dlbc
snr: 0:4:24
max-blocks: 20k
series:
  - { label: no cooperation, scheme: sncc, kind: direct, order: 2 }
  - { label: 2/3, rate: 2/3 }
  - { label: "2/3, partners at 30 dB", rate: 2/3, partners: 30 }
  - { label: 2/5, rate: 2/5, snr: "0:4:16" }
  - { label: "2/5, partners at 30 dB", rate: 2/5, partners: 30 }
