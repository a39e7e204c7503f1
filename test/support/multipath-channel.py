"""A tapped delay line that shares no code with ours: IN OUT BURST_SAMPLES SNR_DB DELAYS_NS GAINS_DB, at 10 MS/s and 5 Msymbol/s."""
import sys

import numpy as np

source, target, burst, snr_db, delays, gains = sys.argv[1:]
delays = np.array(delays.split(","), float) * 1e-9
powers = 10 ** (np.array(gains.split(","), float) / 10)
random = np.random.default_rng(1)
gaussian = lambda count: (random.normal(size=count) + 1j * random.normal(size=count)) / np.sqrt(2)

bursts = np.fromfile(source, np.complex64).reshape(-1, int(burst))
frequencies = np.fft.fftfreq(int(burst), 1e-7)
turns = np.exp(-2j * np.pi * np.outer(delays, frequencies))
heard = np.concatenate([np.fft.ifft(np.fft.fft(each) * ((gaussian(len(delays)) * np.sqrt(powers / powers.sum())) @ turns)) for each in bursts])
heard *= np.exp(2j * np.pi * 0.037 * np.arange(len(heard)))
heard += gaussian(len(heard)) * np.sqrt(2 * 0.25**2 / 10 ** (float(snr_db) / 10))
heard.astype(np.complex64).tofile(target)
