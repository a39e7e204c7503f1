# Four processes on the virtual air, whose radios behave like HackRFs. Nothing here touches a real radio.
version: 1
scheme: df
plan: coded
frequency: 915M
sample-rate: 1M # The least that holds the signal, and so the quickest to emulate.
guard: 100 ms
control: 127.0.0.1:0 # Port 0 is any free one.

air:
  address: 127.0.0.1:0
  time: virtual # As fast as it can; "real" follows the wall clock.
  seed: 1
  snr: 7 dB # At a distance of 1.
  fading: rayleigh
  doppler: 0.05 Hz
  turnaround: 100 ms

nodes:
  bs: { radio: air, position: [0, 0], clock-ppm: 20 }
  relay: { radio: air, position: [0.45, 0], clock-ppm: -20 }
  user1: { radio: air, position: [0.95, 0.3], clock-ppm: -20 }
  user2: { radio: air, position: [0.85, -0.3], clock-ppm: 20 }
