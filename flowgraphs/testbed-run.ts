import { join } from 'node:path';
import { InputError } from '../src/errors.js';
import type { PerUser } from '../src/modem/constellation.js';
import { type Child, startChild, type TestbedEvent } from './supervisor.js';
import { helperOf, type NodeSettings, type Testbed } from './testbed.js';

const MAX_RESTARTS = 5;
const BAD_INPUT = 2;
const LAST_WORD_MS = 1000;

export interface TestbedRun {
  /** The command line's own script, and the testbed's file. */
  readonly program: string;
  readonly path: string;
  readonly testbed: Testbed;
  readonly sources: PerUser<string>;
  readonly folder: string;
  readonly signal: AbortSignal;
  emit(event: TestbedEvent): void;
}

/** Runs the air and the local nodes until the users have their data, or the base station or the air has gone. */
export async function runTestbed({ program, path, testbed, sources, folder, signal, emit }: TestbedRun): Promise<void> {
  const local = testbed.nodes.filter(({ remote }) => !remote);
  const waiting = new Set<number>(local.flatMap(({ users }) => users));
  const servesOthers = testbed.nodes.some(({ remote, users }) => remote && users.length > 0);
  const children: Child[] = [];
  const addresses: string[] = [];
  let ending = false;
  let failure: unknown;
  let end: (error?: unknown) => void = () => {};
  const ended = new Promise<void>((resolve) => {
    end = (error) => {
      if (!ending) failure = error;
      ending = true;
      resolve();
    };
  });
  signal.addEventListener('abort', () => end());

  const start = (name: string, args: readonly string[]): Child => {
    const child = startChild(name, program, args, name === 'bs', (event) => {
      emit(event);
      // A local base station ends the run once every user has told it so. One that cannot be told is not waited for.
      if (
        event.event === 'delivered' &&
        event.complete &&
        waiting.delete(event.user) &&
        waiting.size === 0 &&
        !servesOthers
      )
        setTimeout(end, LAST_WORD_MS).unref();
      // Starting again would only meet the same mistake.
      if (event.event === 'exited' && event.status === BAD_INPUT) end(new InputError(`${name}: ${event.said}`));
    });
    children.push(child);
    return child;
  };
  const startNode = ({ name, users, record }: NodeSettings, restarts: number): Child =>
    start(name, [
      ...['node', name, path, ...addresses],
      ...(name === 'bs'
        ? [`--user1=${sources[0]}`, `--user2=${sources[1]}`]
        : users.map((user) => `--out=${join(folder, `user${user}.bin`)}`)),
      ...(record && name !== 'bs'
        ? [`--record=${join(folder, restarts === 0 ? name : `${name}-${restarts + 1}`)}.sigmf-meta`]
        : []),
    ]);
  const keepRunning = async (node: NodeSettings): Promise<void> => {
    for (let restarts = 0; restarts <= MAX_RESTARTS && !ending; restarts++) {
      const { status } = await startNode(node, restarts).exited;
      const hasFinished = node.name !== helperOf(testbed) && !node.users.some((user) => waiting.has(user));
      if (status === 0 || hasFinished) return;
    }
  };
  /** The others need its address, and cannot go on without it. */
  const startServer = async (child: Child, flag: string): Promise<void> => {
    void child.exited.then(() => end());
    const address = (await Promise.race([child.ready, ended]))?.address;
    if (address) addresses.push(`--${flag}=${address}`);
  };

  try {
    await startServer(start('air', ['air', path]), 'air');
    const bs = local.find(({ name }) => name === 'bs');
    if (bs && !ending) await startServer(startNode(bs, 0), 'control');
    for (const node of local.filter((each) => each !== bs)) keepRunning(node).catch(end);
    await ended;
  } finally {
    ending = true;
    // The air goes last, so that no node takes its going for a fault.
    await Promise.all(children.slice(1).map((child) => child.stop()));
    await children[0]?.stop();
  }
  if (failure) throw failure;
}
