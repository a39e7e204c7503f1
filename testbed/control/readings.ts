// What a dashboard learns of the nodes. control.proto explains these.

import type { Gain } from '../../hardware/radio.js';
import type { UserMcs } from '../../src/modem/mcs.js';

export interface Levels {
  readonly sampleRate: number;
  readonly spectrumDbfs: readonly number[];
  readonly powerDbfs: number;
  readonly peakDbfs: number;
  readonly clippedShare: number;
  readonly dropped: number;
  readonly overruns: number;
}

export interface BurstReading {
  readonly sender: number;
  readonly snrDb: number;
  readonly cfoHz: number;
  readonly symbols: readonly number[];
  readonly ratio: number;
  readonly baseUser: number;
}

export interface SoftBits {
  readonly likelihoods: readonly number[];
}

export interface Reading {
  readonly sending: boolean;
  readonly gains: readonly Gain[];
  readonly levels?: Levels | null;
  readonly heard: readonly BurstReading[];
  readonly combined: readonly SoftBits[];
}

export interface FrameCounts {
  readonly user: number;
  sent: number;
  decoded: number;
  unhelped: number;
  retransmitted?: number;
}

export interface SlotReading {
  readonly ratio: number;
  readonly baseUser: number;
  readonly energyShare: number;
  readonly layers?: readonly UserMcs[];
}

export interface RoundReading {
  readonly time: number;
  readonly seconds: number;
  readonly slots: readonly SlotReading[];
  readonly users: readonly FrameCounts[];
  readonly unwatched?: boolean;
}
