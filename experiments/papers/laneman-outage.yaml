# The outage probability of direct transmission and of one relay (Laneman, Tse and Wornell, 2004). Plot with --metric outage.
# Their horizontal axis is the SNR over 2^R - 1, which at a rate of 1 is the SNR. Our DF relay is their selection relaying,
# but for the source, which does not repeat its block when the relay is silent.
version: 1
title: Outage at 1 bit a channel use, with all links equally strong
scheme: relay-channel
outage-rate: 1
snr: 0:5:40
sampling: importance
blocks: 5000
series:
  - { label: direct, forwarding: none }
  - { label: amplify-and-forward, forwarding: af }
  - { label: decode-and-forward, forwarding: df }
  - { label: incremental amplify-and-forward, forwarding: af, incremental: true }
