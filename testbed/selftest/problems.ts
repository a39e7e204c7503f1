// What a self-test's measurements mean for the user, each with its remedy.
import { HARMFUL_SKEW_SYMBOLS } from '../timing/skew.js';
import { HARMFUL_CLIPPING, type LinkReport } from './link.js';
import type { ReceiverReport } from './listening.js';

/** The enhancement layer of uniform 16-QAM needs 8.5 dB. */
const LEAST_SNR_DB = 10;
/** Arrival times are not exact enough to judge a rate more closely. */
const RATE_TOLERANCE = 0.05;
const LOSS_REMEDY = 'use another USB port with no hub, give the computer less to do, or lower --sample-rate';

function lossText({ dropped, overruns }: { dropped: number; overruns: number }): string {
  return [dropped > 0 && `${dropped} dropped`, overruns > 0 && `${overruns} overruns`].filter(Boolean).join(', ');
}

const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

export function receiverProblems(name: string, report: ReceiverReport): string[] {
  const { sampleRate, reachedRate, noiseDbfs, clippedShare, timestamps } = report;
  const losses = lossText(report);
  return [
    losses && `${name} lost samples (${losses}); ${LOSS_REMEDY}`,
    !losses &&
      reachedRate !== null &&
      Math.abs(reachedRate / sampleRate - 1) > RATE_TOLERANCE &&
      `${name} delivered ${Math.round(reachedRate)} samples a second, not ${sampleRate}; ${LOSS_REMEDY}`,
    !losses &&
      timestamps?.agree === false &&
      `${name}'s time stamps do not agree with its sample count; report this as a bug`,
    noiseDbfs === null && `${name} gives the same sample all the time; raise its receive gain, or plug it in again`,
    clippedShare > HARMFUL_CLIPPING &&
      `${name} is clipping (${percent(clippedShare)}) while we send nothing; lower its receive gain, or choose a quieter frequency`,
  ].filter((problem): problem is string => Boolean(problem));
}

export function linkProblems(link: LinkReport, symbolRate: number): string[] {
  const { from, to, steps, txGain, bursts, snrDb, cfoHz, underruns } = link;
  const clipped = Math.max(link.clippedShare, ...steps.map(({ clippedShare }) => clippedShare));
  const losses = lossText(link);
  return [
    bursts.heard === 0 &&
      `${to} did not hear ${from} at a tx-gain of up to ${txGain}; check the cables or antennas and --antenna, or allow more with --tx-gain`,
    bursts.heard > 0 &&
      bursts.heard < bursts.sent &&
      `${to} heard only ${bursts.heard} of ${bursts.sent} bursts from ${from}; look for interference with inspect`,
    clipped > HARMFUL_CLIPPING &&
      `${from} caused clipping at ${to} (${percent(clipped)}); add attenuation, since too strong an input damages a radio`,
    snrDb !== null &&
      snrDb < LEAST_SNR_DB &&
      `${from} reaches ${to} with an SNR of only ${snrDb.toFixed(1)} dB; take attenuation out, raise the receive gain, or allow more with --tx-gain`,
    cfoHz !== null &&
      Math.abs(cfoHz) > symbolRate / 5 &&
      `the CFO from ${from} to ${to} is near the receiver's limit of ${symbolRate / 4} Hz; share a reference clock, or use a lower frequency`,
    (link.skewSymbols ?? 0) > HARMFUL_SKEW_SYMBOLS &&
      `timed bursts from ${from} arrive ${link.skewSymbols?.toFixed(2)} symbols from where they should, so overlapping bursts would fail; share a 10 MHz reference`,
    losses && `${to} lost samples while ${from} was sending (${losses}); ${LOSS_REMEDY}`,
    underruns > 0 && `${from} ran out of samples ${underruns} times; ${LOSS_REMEDY}`,
  ].filter((problem): problem is string => Boolean(problem));
}
