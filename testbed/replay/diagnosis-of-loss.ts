// Why frames were lost from bursts that were found.

import type { Listener } from '../../flowgraphs/listener.js';
import { snrNeeded } from '../../src/downlink/code-model.js';
import { contentsOf } from '../../src/downlink/contents.js';
import { fromDb, toDb } from '../../src/dsp/decibels.js';
import { median } from '../../src/dsp/statistics.js';
import type { User } from '../../src/modem/hierarchy.js';
import { neededSnrDb } from '../../src/modem/link-model.js';
import { clipping, misplaced, misread, signalIn, wrapping } from './diagnosis.js';
import { otherRate } from './true-rate.js';

/** A spectrum that stands this much higher than the bursts measure means that they were not received as sent. */
const SUSPECT_DB = 6;

/** Bursts that are received outside their band also look weak, and like interference. */
function offCentre(listener: Listener): string | undefined {
  const band = signalIn(listener);
  return (band && median(listener.heard.map(({ snrDb }) => snrDb)) < 0 && misplaced(listener, band)) || undefined;
}

function cutShort({ heard, survey }: Listener): string[] {
  const { sample, samples } = heard[heard.length - 1];
  return sample + 0.99 * samples > survey.samples ? ['it is cut short, in the middle of a burst'] : [];
}

function lostSamples({ events }: Listener): string[] {
  return events.some(({ samples }) => samples !== undefined)
    ? ['frames that the missing or inserted samples touched are lost from this capture; another copy can fill them in']
    : [];
}

function weakness(listener: Listener, users: readonly User[]): string[] {
  const snrDb = median(listener.heard.map((burst) => burst.snrDb));
  const neededDb = median(
    listener.heard.flatMap(({ header }) => {
      const contents = contentsOf(header);
      if (!contents) return [];
      const { layers, ratio } = contents;
      if (!layers) return toDb(Math.max(...users.map((user) => snrNeeded(user, contents))));
      const needs = layers.flatMap(({ user }, place) =>
        users.includes(user) ? neededSnrDb({ layers, ratio }, place) : [],
      );
      return needs.length > 0 ? Math.max(...needs) : [];
    }),
  );
  if (!(snrDb < neededDb)) return [];
  if (neededDb === Number.POSITIVE_INFINITY) return ["its bursts carry only the other user's layer"];

  const choice = contentsOf(listener.heard[0].header)?.layers ? 'MCS' : 'ratio';
  const band = signalIn(listener);
  const measured = `their median Es/N0 is ${snrDb.toFixed(1)} dB, and at their ${choice} the data needs about ${neededDb.toFixed(1)} dB`;
  if (band && band.snr > fromDb(Math.max(snrDb, 0) + SUSPECT_DB)) {
    return [`its bursts are strong but distorted: ${measured}; check --sample-rate, and for echoes or interference`];
  }
  return [`its bursts are too weak: ${measured}; add a relayed copy, raise the signal or change the ${choice}`];
}

function interference({ interference, link, heard }: Listener): string[] {
  const kinds = new Set(interference.interferers(link).map(({ kind }) => `a ${kind}`));
  if (heard.some(({ pulseShare }) => pulseShare)) kinds.add('pulses');
  return kinds.size === 0
    ? []
    : [`it has interference (${[...kinds].join(', ')}), which coopwave inspect describes; try another frequency`];
}

/** The likely causes of these users' frames being lost from a capture in which bursts were heard. */
export function whyFramesLost(listener: Listener, users: readonly User[]): string[] {
  const certain = [misread(listener.capture), wrapping(listener), otherRate(listener)].find(({ length }) => length > 0);
  if (certain) return certain;
  const elsewhere = offCentre(listener);
  const impairments = elsewhere ? [elsewhere] : [...interference(listener), ...weakness(listener, users)];
  return [...clipping(listener), ...cutShort(listener), ...lostSamples(listener), ...impairments];
}
