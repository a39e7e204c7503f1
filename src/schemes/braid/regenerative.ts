// Each user sends its bit with the last few that it decoded (eq. 3), and the destination runs Viterbi (algorithm 1).
//
// A note is the check of the turn's fresh bits, and its depth: how many earlier turns are in it.
import type { Heard, Hearing, Protocol, Speech } from '../uplink/protocol.js';
import type { BraidSettings } from './index.js';
import { checkOf, dealt, freshBits, onRealAxis, passesCheck, roundRobin } from './round-robin.js';
import { Trellis } from './trellis.js';

const DEPTH_AT = 2;

export function regenerative(settings: BraidSettings): Protocol {
  const { users, turns, memory = 0, weights = Array.from({ length: memory + 1 }, (_, age) => 2 ** -age) } = settings;
  /** For each depth, the weights that give unit energy. */
  const taps = weights.map((_, depth) => {
    const used = weights.slice(0, depth + 1);
    return used.map((weight) => weight / Math.hypot(...used));
  });
  const levels = taps.map((used) =>
    Float64Array.from({ length: 2 << memory }, (_, way) =>
      used.reduce((sum, tap, age) => sum + ((way >> age) & 1 ? -tap : tap), 0),
    ),
  );
  const depthOf = ({ note }: Heard, turn: number): number => Math.min(note[DEPTH_AT], memory, turn);

  /** What the bits that are known, from `youngest` turns back, add to a turn. */
  const knownPart = (
    known: readonly (Uint8Array | undefined)[],
    turn: number,
    depth: number,
    youngest: number,
    lane: number,
  ): number => {
    let sum = 0;
    for (let age = youngest; age <= depth; age++) {
      const bits = known[turn - age];
      if (bits) sum += taps[depth][age] * (1 - 2 * bits[lane]);
    }
    return sum;
  };

  const node = (data: Uint8Array, heard: Hearing, lanes: number): ((turn: number) => Speech) => {
    const known: (Uint8Array | undefined)[] = [];
    let lastDepth = 0;
    const overhear = (turn: number): Uint8Array | undefined => {
      const reception = heard(turn);
      if (!reception) return undefined;
      const { symbols, gains } = reception.payload;
      lastDepth = depthOf(reception, turn);
      const bits = new Uint8Array(lanes);
      for (let lane = 0; lane < lanes; lane++)
        bits[lane] = Number(symbols[2 * lane] < gains[lane] * knownPart(known, turn, lastDepth, 1, lane));
      return passesCheck(bits, reception.note) ? bits : undefined;
    };
    return (turn) => {
      while (known.length < turn) known.push(memory > 0 ? overhear(known.length) : undefined);
      // A failure starts a new braid, which nobody reaches back beyond.
      let depth = 0;
      while (depth < Math.min(memory, lastDepth + 1) && known[turn - depth - 1]) depth++;
      const fresh = freshBits(data, Math.floor(turn / users), lanes);
      known.push(fresh);
      return {
        symbols: onRealAxis(lanes, (lane) => knownPart(known, turn, depth, 0, lane)),
        note: Uint8Array.of(...checkOf(fresh), depth),
      };
    };
  };

  const trellis = new Trellis(memory, turns);
  const branches = new Float64Array(2 << memory);
  return {
    ...roundRobin(settings),
    work: turns * branches.length,
    node: (_, data, heard, { lanes }) => node(data, heard, lanes),
    decide(heard, { lanes }) {
      const receptions = Array.from({ length: turns }, (_, turn) => heard(turn));
      const byTurn = receptions.map(() => new Uint8Array(lanes));
      for (let lane = 0; lane < lanes; lane++) {
        trellis.start();
        for (let turn = 0; turn < turns; turn++) {
          const reception = receptions[turn];
          if (reception) {
            const { symbols, gains, noiseVariance } = reception.payload;
            const sent = levels[depthOf(reception, turn)];
            for (let way = 0; way < branches.length; way++)
              branches[way] = (symbols[2 * lane] - gains[lane] * sent[way]) ** 2 / noiseVariance;
          } else branches.fill(0);
          trellis.step(turn, branches);
        }
        trellis.traceBack(byTurn, lane);
      }
      return dealt(byTurn, users);
    },
  };
}
