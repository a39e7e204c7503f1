# The link's own regression checks. Each emulated scenario sits just above a waterfall, where 1 dB loses most frames.
version: 1
scenarios:
  - name: base layer on cheap radios
    scheme: direct
    gains: [1, 1]
    ratio: 2
    snr: 4.4
    blocks: 500
    user: 1
    expect: { fer: { max: 0.01 } }

  - name: refinement layer on a pair of HackRFs
    scheme: direct
    gains: [1, 1]
    ratio: 2
    preset: hackrf
    snr: 8.9
    blocks: 500
    user: 2
    expect: { fer: { max: 0.01 } }

  - name: refinement layer behind an echo
    scheme: direct
    gains: [1, 1]
    ratio: 2
    echo: 1:-10:45
    snr: 9.6
    blocks: 300
    user: 2
    expect: { fer: { max: 0.01 } }

  - name: a copy at -3 dB makes up what the direct one lacks
    scheme: df
    gains: [2.3, 2.3, 100, 0.5, 0.5]
    ratio: 2
    snr: 3
    blocks: 300
    user: 1
    expect: { fer: { max: 0.01 } }

  - name: an amplified copy is weighed rightly
    scheme: af
    gains: [1.9, 1.9, 1, 100, 100]
    ratio: 2
    snr: 3
    blocks: 300
    user: 1
    expect: { fer: { max: 0.01 } }

  - name: the coded plan at 12 dB
    scheme: df
    level: symbol
    snr: 12
    blocks: 8000
    expect: { fer: { min: 0.002, max: 0.01 } }

  - name: a recording of version 1
    captures: [../test/fixtures/version-1/direct.sigmf-meta, ../test/fixtures/version-1/relayed.sigmf-meta]
    user: 1
    expect: { complete: true, bursts: { min: 2, max: 2 } }
