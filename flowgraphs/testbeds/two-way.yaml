# Two users that cannot hear each other, and a relay, on the virtual air. Nothing here touches a real radio.
version: 1
scheme: two-way
method: xor # Or routing, or pnc.
sample-rate: 1M
guard: 2 ms
control: none # ACKs travel on the air.
air:
  snr: 11 dB
  events:
    - { between: [user1, user2], gain: blocked }
nodes:
  user1: { position: [-1, 0], duplex: timed }
  relay: { position: [0, 0], duplex: timed }
  user2: { position: [1, 0], duplex: timed }
