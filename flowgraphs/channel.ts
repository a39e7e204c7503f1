import { type OperatorFunction, pipe } from 'rxjs';
import { delayLine } from '../blocks/delay-line.js';
import { fader } from '../blocks/fader.js';
import { gain } from '../blocks/gain.js';
import { mixer } from '../blocks/mixer.js';
import { noiseAdder } from '../blocks/noise-adder.js';
import { withSignalPower } from '../blocks/power-meter.js';
import { resampler } from '../blocks/resampler.js';
import { checkedLink } from '../src/burst/link.js';
import { lineOfSightShare } from '../src/channel/fading.js';
import { type ChannelSettings, checkedChannel } from '../src/channel/settings.js';
import { fromDb } from '../src/dsp/decibels.js';
import type { Iq } from '../src/dsp/iq.js';
import { SHARP_FILTER } from '../src/dsp/resampler.js';

/** The way from one radio to another. The same settings and seed give the same samples. */
export function channel(settings: ChannelSettings = {}): OperatorFunction<Iq, Iq> {
  const link = checkedLink(settings);
  const { snrDb, signalDbfs, levelDbfs, fading, ricianKDb, dopplerHz, cfoHz, clockPpm, delaySamples, seed } =
    checkedChannel(settings, link);
  const samplesPerSymbol = link.sampleRate / link.symbolRate;

  const atPower = (signalPower: number): OperatorFunction<Iq, Iq> => {
    const noisePower = (signalPower * samplesPerSymbol) / fromDb(snrDb);
    return pipe(
      fader(link, lineOfSightShare(fading, ricianKDb), dopplerHz, seed),
      delayLine(Math.floor(delaySamples)),
      resampler(1 + clockPpm * 1e-6, SHARP_FILTER, delaySamples % 1),
      mixer(cfoHz / link.sampleRate),
      noiseAdder(noisePower, seed),
      gain(levelDbfs === undefined ? 1 : Math.sqrt(fromDb(levelDbfs) / (signalPower + noisePower))),
    );
  };
  return signalDbfs === undefined ? withSignalPower(samplesPerSymbol, atPower) : atPower(fromDb(signalDbfs));
}
