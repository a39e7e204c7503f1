// Why a capture gave nothing, as far as its samples can tell.

import type { Listener } from '../../flowgraphs/listener.js';
import { toDb } from '../../src/dsp/decibels.js';
import { type Band, occupiedBand } from '../../src/dsp/occupied-band.js';
import { otherRate } from './true-rate.js';

/** Clipping this often begins to cost frames. */
const HARMFUL_CLIPPING = 0.01;
/** Where half of the bursts are found. */
const WEAKEST_BURST_DB = -6;

/** A radio's own filter shapes its noise by less than this. */
const CLEAR_SNR = 2;

const kilohertz = (hz: number): string => `${Number((hz / 1000).toPrecision(3))}k`;

export function clipping({ survey }: Listener): string[] {
  if (survey.clippedShare < HARMFUL_CLIPPING) return [];
  return [
    `the samples are clipping (${(100 * survey.clippedShare).toFixed(0)}% of I and Q values); lower the receiver's gain`,
  ];
}

export function wrapping({ survey }: Listener): string[] {
  const remedy = 'what they held cannot be recovered here, so lower the gain or the scale, and record again';
  return survey.wraps ? [`its level is too high: values have overflowed and wrapped to the other sign; ${remedy}`] : [];
}

export function misread({ datatype, likelyDatatype, byteFaults = [] }: Listener['capture']): string[] {
  if (byteFaults.length > 0) return [...byteFaults];
  return likelyDatatype
    ? [`it was read as ${datatype.name}, and looks like ${likelyDatatype}; pass --datatype ${likelyDatatype}`]
    : [];
}

function silence({ survey: { samples, power, dc } }: Listener): string | undefined {
  if (samples === 0) return 'it holds no samples';
  if (power - dc.re ** 2 - dc.im ** 2 > 1e-5 * power) return undefined;
  return `it is silence: every sample is ${power === 0 ? 'zero' : 'the same'}; check that the radio was receiving`;
}

function recognised(listener: Listener): string | undefined {
  if (listener.misses['newer format'] > 0) return 'its bursts are in a newer format; update coopwave';
  return misread(listener.capture)[0] ?? wrapping(listener)[0] ?? otherRate(listener)[0];
}

/** A hump in the spectrum counts as a signal if it is tall, or else about as wide as our bursts. */
export function signalIn({ survey, link }: Listener): Band | undefined {
  const width = link.symbolRate / link.sampleRate;
  const band = occupiedBand(survey.waterfall.rows, width);
  return band && (band.snr >= CLEAR_SNR || Math.abs(Math.log(band.width / width)) < 0.5) ? band : undefined;
}

export function misplaced({ link: { sampleRate, symbolRate, offsetHz } }: Listener, band: Band): string | undefined {
  const [centreHz, widthHz] = [band.centre * sampleRate, band.width * sampleRate];
  const rightWidth = Math.abs(Math.log(widthHz / symbolRate)) < 0.25;
  const width = `${kilohertz(widthHz)}Hz wide, where our bursts are ${kilohertz(symbolRate)}Hz`;
  if (Math.abs(centreHz - offsetHz) > symbolRate / 4) {
    const mirrored = Math.abs(centreHz + offsetHz) < symbolRate / 4;
    return (
      `its energy is off-centre, around ${kilohertz(centreHz)}Hz${rightWidth ? '' : ` and ${width}`}; ` +
      `${mirrored ? 'I and Q may be swapped (--swap-iq), or else ' : ''}try --offset ${kilohertz(centreHz)}`
    );
  }
  // A weak band's edges drown in the noise.
  if (rightWidth || band.snr < CLEAR_SNR) return undefined;
  return `its strongest signal is ${width}; check --sample-rate and --symbol-rate`;
}

function faint({ misses, survey }: Listener, band: Band | undefined): string {
  const raise = 'raise the signal or move the radios closer';
  if (misses['broken header'] > 0)
    return 'clear preambles were found, but no whole header; the bursts are cut short or overlaid';
  if (band && toDb(band.snr) > WEAKEST_BURST_DB + 3)
    return 'a signal is in the band, but no preamble; it may be at another rate, or not ours';
  if (band)
    return `its bursts are too weak: about ${toDb(band.snr).toFixed(0)} dB Es/N0, and under ${WEAKEST_BURST_DB} dB they go unseen; ${raise}`;
  if (misses['weak header'] > 0)
    return `its bursts are too weak: preambles were found, but no header could be read; ${raise}`;
  return (
    `it holds only noise, at ${toDb(survey.power).toFixed(0)} dBFS: either silence, or bursts too weak to see; ` +
    'check the frequency, the gain, the antenna and that the sender was on'
  );
}

/** The likely causes of there being no burst in a capture that has been listened to. */
export function whyNoBursts(listener: Listener): string[] {
  const certain = silence(listener) ?? recognised(listener);
  if (certain) return [certain];
  const { capture, link } = listener;
  const band = signalIn(listener);
  return [
    ...clipping(listener),
    (band && misplaced(listener, band)) ?? faint(listener, band),
    ...(capture.sampleRate === undefined
      ? [`it does not state its rate, so ${link.sampleRate / 1e6} MS/s was assumed; pass --sample-rate if not`]
      : []),
  ];
}
