// Finds what makes a user's module give results that are wrong or cannot be repeated, by running a few blocks of it
// in several ways. A fault that none of those blocks meets is not found.

import { fromDb } from '../../src/dsp/decibels.js';
import { Random } from '../../src/dsp/random.js';
import type { AnyProtocol, Transmission } from '../../src/scheme/protocol.js';
import { transmissionsOf } from '../../src/scheme/protocol.js';
import { trialOf } from '../../src/scheme/simulator.js';
import { SymbolEnergy } from '../../src/scheme/symbol-energy.js';
import { symbolMedium } from '../engine/symbol-medium.js';
import { hashOfValue, logged, type NodeLog, type Observer, repeatsAlone } from './call-log.js';

const BLOCKS = [0, 1, 2, 3, 4, 5, 6, 7];
/** A mean energy above this limit gets a warning, once so many rounds have shown it. */
const ENERGY = { limit: 1.1, rounds: 8 };

/** Makes the protocol anew, from one of two copies of the user's modules. */
export type ProtocolMaker = (copy: number, snr: number) => AnyProtocol | Promise<AnyProtocol>;

/** What the nodes are seen to do, whatever the order of the blocks. */
class Findings implements Observer {
  private readonly changers = new Set<string>();
  private readonly energies = new Map<string, SymbolEnergy>();

  onChangedSlots(node: string): void {
    this.changers.add(node);
  }

  onResult(node: string, hook: string, slot: number, round: number, result: unknown): void {
    const symbols = hook === 'transmit' && transmissionsOf(result as Transmission | undefined)[0]?.symbols;
    if (!symbols) return;
    const place = `node ${node} sends in slot ${slot}`;
    const energy = this.energies.get(place) ?? new SymbolEnergy();
    this.energies.set(place, energy);
    energy.add(round, symbols);
  }

  get changesSlots(): boolean {
    return this.changers.size > 0;
  }

  get warnings(): string[] {
    const loud = [...this.energies].filter(([, energy]) => energy.exceeds(ENERGY.limit, ENERGY.rounds));
    return [
      ...loud.map(([place, energy]) => `${place} ${energy}`),
      ...[...this.changers].map(
        (node) =>
          `node ${node} changes round.slots, so the result depends on the number of workers; return a power from transmit, or new slots from plan`,
      ),
    ];
  }
}

interface BlockRun {
  readonly logs: NodeLog[];
  readonly hash: string;
}

/** The result is by block, whatever the `order`. */
function runBlocks(
  protocol: AnyProtocol,
  snr: number,
  seed: number,
  order: readonly number[],
  observer: Observer,
): BlockRun[] {
  const runs: BlockRun[] = [];
  for (const block of order) {
    const logs: NodeLog[] = [];
    const [fades, noise, bystandersNoise] = [0, 1, 2].map((stream) => new Random(seed, block, stream));
    const outcomes = trialOf(logged(protocol, logs, observer))(snr, symbolMedium(noise, bystandersNoise), fades, block);
    runs[block] = { logs, hash: hashOfValue([outcomes, logs.map(({ calls }) => calls.map(({ result }) => result))]) };
  }
  return runs;
}

/** A node that throws when it runs alone needed the others too. */
function needsOthers(protocol: AnyProtocol, logs: readonly NodeLog[]): boolean {
  try {
    return !logs.every((log) => repeatsAlone(protocol, log));
  } catch {
    return true;
  }
}

async function faultAt(
  make: ProtocolMaker,
  snr: number,
  findings: Findings,
  callsRandom: () => boolean,
): Promise<string | undefined> {
  const protocol = await make(0, snr);
  const forwards = runBlocks(protocol, snr, 1, BLOCKS, findings);
  if (callsRandom())
    return "it calls Math.random, so the result cannot be repeated; use new Random(seed, round.number) from 'coopwave'";
  if (findings.changesSlots) return undefined;

  const backwards = runBlocks(await make(1, snr), snr, 1, BLOCKS.toReversed(), new Findings());
  if (forwards.some(({ hash }, block) => hash !== backwards[block].hash))
    return (
      'the same block gives another result when it is run again, so the result depends on the number of workers; ' +
      'keep all state inside node(name), and use no clock and no unseeded random numbers'
    );

  // Other data under the same round numbers replaces whatever the nodes have left for one another.
  runBlocks(protocol, snr, 2, BLOCKS, findings);
  const logs = forwards.flatMap((run) => run.logs);
  const dependent = protocol.nodes.filter((node) =>
    needsOthers(
      protocol,
      logs.filter(({ name }) => name === node),
    ),
  );
  if (dependent.length === 0) return undefined;
  return (
    `node ${dependent.join(' and node ')} uses more than it received, such as a variable that another node sets; ` +
    'radios share no memory, so a testbed would give another result; keep all state inside node(name)'
  );
}

/** A warning for each fault that is found at one of these SNRs. */
export async function isolationWarnings(make: ProtocolMaker, snrsDb: readonly number[]): Promise<string[]> {
  const findings = new Findings();
  const { random } = Math;
  let randomCalls = 0;
  Math.random = () => {
    randomCalls++;
    return random();
  };
  try {
    for (const snrDb of snrsDb) {
      const fault = await faultAt(make, fromDb(snrDb), findings, () => randomCalls > 0);
      if (fault) return [...findings.warnings, fault];
    }
  } catch (error) {
    // These blocks are not the run's own. If the run meets the same mistake, it reports that.
    if ((error as Error).name !== 'InputError') throw error;
  } finally {
    Math.random = random;
  }
  return findings.warnings;
}
