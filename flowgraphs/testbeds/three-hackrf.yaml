# Three HackRF Ones: a base station, a relay, and one that hosts both users. docs/first-frames.md shows how to set them up.
# Nothing is sent until you pass --transmit, or write transmit: true here.
version: 1
scheme: df
plan: coded
frequency: 915M # Where the signal lies. Choose one on which you may transmit, or use cables and attenuators.
guard: 100 ms # Raise it if the relay's turns are not heard.

# hackrf:#N counts them in the order of `coopwave devices`. hackrf:SERIAL holds whichever others are plugged in.
nodes:
  bs: { radio: "hackrf:#1", tx-gain: 0 }
  relay: { radio: "hackrf:#2", tx-gain: 0, lna-gain: 16, vga-gain: 16 }
  users: { radio: "hackrf:#3", lna-gain: 16, vga-gain: 16 }
