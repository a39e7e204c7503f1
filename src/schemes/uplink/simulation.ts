// One block of any uplink scheme: draw the fades, and let each node take its turns.
import type { Packet } from '../../burst/builder.js';
import { DETAIL_BYTES, userSender } from '../../burst/header.js';
import { DopplerFading } from '../../channel/fading.js';
import { fromDb } from '../../dsp/decibels.js';
import { type Complex, sampleCount } from '../../dsp/iq.js';
import type { Random } from '../../dsp/random.js';
import { unpackBits } from '../../fec/bits.js';
import type { BlockErrors, BlockTrial, Medium, Reception } from '../scheme.js';
import type { FadeSettings } from './fields.js';
import type { Block, Heard, Hearing, Protocol } from './protocol.js';

/** With fades that are correlated across frames, a block is this many of them. */
const CORRELATED_FRAMES = 16;
const NEGLIGIBLE_NOISE = 1e-12;

type Said = { readonly node: number; readonly packet: Packet; readonly level: number }[];

const powerOf = ({ re, im }: Complex): number => re * re + im * im;

/** For each frame, each node's gain to the destination, of unit mean power. */
function drawFades({ doppler, dopplerAcross }: FadeSettings, nodes: number, random: Random): Complex[][] {
  if (doppler === undefined) return [Array.from({ length: nodes }, () => random.complexGaussian())];
  const process = (count: number): Complex[] => {
    const gains = new DopplerFading(0, doppler, random).gains(0, count);
    return Array.from({ length: count }, (_, k) => ({ re: gains[2 * k], im: gains[2 * k + 1] }));
  };
  if (dopplerAcross === 'users') return [process(nodes)];
  const byNode = Array.from({ length: nodes }, () => process(CORRELATED_FRAMES));
  return byNode[0].map((_, frame) => byNode.map((gains) => gains[frame]));
}

/** A turn is carried only when a listener first asks for it, since most never need most of them. */
function hearing(turns: readonly Said[], carry: (said: Said) => Reception | undefined): Hearing {
  const heard = new Map<number, Heard | undefined>();
  return (turn) => {
    if (!heard.has(turn) && turns[turn]?.length > 0) {
      const reception = carry(turns[turn]);
      heard.set(
        turn,
        reception && { payload: reception.payload, mixture: reception.mixture, note: reception.header.details },
      );
    }
    return heard.get(turn);
  };
}

function withoutNoise({ header, payload }: Packet): Reception {
  const payloadSymbols = sampleCount(payload);
  const gains = new Float32Array(payloadSymbols).fill(1);
  return {
    header: { ...header, payloadSymbols },
    payload: { symbols: payload, gains, noiseVariance: NEGLIGIBLE_NOISE },
  };
}

/** `partnerSnrs[i][j]`, for j below i, is the same both ways. */
function runBlock(
  protocol: Protocol,
  block: Block,
  data: readonly Uint8Array[],
  links: { gains: readonly Complex[]; partnerSnrs: readonly (readonly number[])[] | undefined },
  medium: Medium,
): Uint8Array[] {
  const { gains, partnerSnrs } = links;
  const turns: Said[] = [];
  const nodes = gains.map((_, index) => {
    const overhear = ([{ node, packet, level }]: Said): Reception | undefined => {
      if (node === index) return undefined;
      return partnerSnrs
        ? medium.carry(packet, level * partnerSnrs[Math.max(node, index)][Math.min(node, index)])
        : withoutNoise(packet);
    };
    return protocol.node(index, data[index] ?? new Uint8Array(0), hearing(turns, overhear), block);
  });

  for (let turn = 0; turn < protocol.turns; turn++) {
    const speakers = protocol.speakers(turn, block.number);
    const said = speakers.flatMap((node, place) => {
      const speech = nodes[node](turn);
      if (!speech) return [];
      const details = new Uint8Array(DETAIL_BYTES);
      details.set(speech.note ?? []);
      const overlap = speakers.length > 1 ? { place, count: speakers.length } : undefined;
      const header = { scheme: 0, sender: userSender(node + 1), transferId: 0, sequence: turn, details, overlap };
      return { node, packet: { header, payload: speech.symbols }, level: speech.level ?? 1 };
    });
    turns.push(said);
  }

  const toDestination = (said: Said): Reception | undefined =>
    said[0].packet.header.overlap
      ? medium.mix(said.map(({ node, packet }) => ({ packet, gain: gains[node] })))
      : medium.carry(said[0].packet, said[0].level * powerOf(gains[said[0].node]));
  return protocol.decide(hearing(turns, toDestination), block);
}

function addErrors(sum: BlockErrors | undefined, sent: Uint8Array, guess: Uint8Array, symbolBits: number): BlockErrors {
  let { bits = 0, bitErrors = 0, symbols = 0, symbolErrors = 0 } = sum ?? {};
  for (let at = 0; at < sent.length; at += symbolBits, symbols++) {
    const before = bitErrors;
    for (let k = at; k < at + symbolBits; k++, bits++) bitErrors += sent[k] ^ guess[k];
    if (bitErrors > before) symbolErrors++;
  }
  return { bits, bitErrors, symbols, symbolErrors };
}

export function uplinkTrial(protocol: Protocol, settings: FadeSettings): BlockTrial {
  const { lambdas = [], partners, partnersAbove, lanes } = settings;
  return (snr, medium, random, number) => {
    const partnerSnr =
      partnersAbove !== undefined
        ? snr * fromDb(partnersAbove)
        : typeof partners === 'number'
          ? fromDb(partners)
          : undefined;
    let errors: BlockErrors[] = [];
    for (const fades of drawFades(settings, protocol.nodes, random)) {
      const gains = fades.map(({ re, im }, node) => {
        const scale = Math.sqrt((snr * protocol.energy) / lambdas[node]);
        return { re: scale * re, im: scale * im };
      });
      const partnerSnrs =
        partnerSnr === undefined
          ? undefined
          : fades.map((_, i) => Array.from({ length: i }, () => -Math.log(random.uniform()) * partnerSnr));
      const data = protocol.bits.map((bits) => unpackBits(random.bytes(Math.ceil((bits * lanes) / 8)), bits * lanes));
      const guesses = runBlock(protocol, { number, lanes }, data, { gains, partnerSnrs }, medium);
      errors = data.map((sent, source) => addErrors(errors[source], sent, guesses[source], protocol.symbolBits));
    }
    return errors;
  };
}
