// Two files from the base station to two users over fading links, with and without a relay.
import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { OperatorFunction } from 'rxjs';
import type { FileOutcome } from '../../blocks/reassembly.js';
import { through } from '../../blocks/through.js';
import { channel } from '../../flowgraphs/channel.js';
import { relay } from '../../flowgraphs/relay.js';
import { transmitter } from '../../flowgraphs/transmitter.js';
import { type Capture, openCapture } from '../../hardware/captures/reader.js';
import { writeCapture } from '../../hardware/captures/writer.js';
import { attempt } from '../../hardware/files/file-errors.js';
import { openFileSource } from '../../hardware/files/file-source.js';
import type { ChannelSettings } from '../../src/channel/settings.js';
import type { Iq } from '../../src/dsp/iq.js';
import { Random } from '../../src/dsp/random.js';
import { type PerUser, USERS, type User } from '../../src/modem/hierarchy.js';
import { DEFAULT_LINK } from '../../src/waveform/link.js';
import { replay } from '../../testbed/replay/replay.js';
import { drawCopies } from './picture.js';

/** Each radio's crystal errs, and drives both its carrier, at 915 MHz, and its sample clock. */
const crystal = (clockPpm: number): ChannelSettings => ({ clockPpm, cfoHz: 915 * clockPpm });

export const DEMO_LINKS = {
  'bs-relay': { snrDb: 22, fading: 'rician', ricianKDb: 10, ...crystal(25) },
  'bs-user1': { snrDb: 7, fading: 'rayleigh', ...crystal(40) },
  'bs-user2': { snrDb: 12, fading: 'rayleigh', ...crystal(-10) },
  'relay-user1': { snrDb: 9, fading: 'rician', ricianKDb: 10, ...crystal(15) },
  'relay-user2': { snrDb: 13, fading: 'rician', ricianKDb: 10, ...crystal(-35) },
} as const satisfies Record<string, ChannelSettings>;

/** Short bursts, so that even small files meet many fades. */
const FRAMES_PER_BURST = 4;

interface DemoUser {
  readonly user: User;
  readonly file: string;
  readonly alone: FileOutcome | undefined;
  readonly withRelay: FileOutcome | undefined;
}

/** Leaves the captures, the received files and `constellations.png` in `folder`. */
export async function runDemo(files: PerUser<string>, folder: string, seed: number): Promise<DemoUser[]> {
  const source = await openFileSource(files);
  attempt('write', folder, () => mkdirSync(folder, { recursive: true }));

  const record = async (name: string, samples: AsyncIterable<Iq>): Promise<Capture> => {
    const path = join(folder, `${name}.sigmf-meta`);
    await writeCapture(path, samples, { sampleRate: DEFAULT_LINK.sampleRate, frequency: 915e6, inputs: files });
    return openCapture(path);
  };
  const over = (link: keyof typeof DEMO_LINKS, sent: Capture): Promise<Capture> => {
    const air: OperatorFunction<Iq, Iq> = channel({ ...DEMO_LINKS[link], seed: new Random(seed, link).uint32() });
    return record(link, through(sent.read(), air));
  };

  const fromBs = await record('bs', through(source.chunks, transmitter({ framesPerBurst: FRAMES_PER_BURST })));
  const atRelay = await over('bs-relay', fromBs);
  // With the same parity the two copies are the same symbols, and their sum can be drawn.
  const fromRelay = await record('relay', through(atRelay.read(), relay({ mode: 'df', sameParity: true })));

  const users: DemoUser[] = [];
  const heard: PerUser<Capture>[] = [];
  for (const user of USERS) {
    const copies = [await over(`bs-user${user}`, fromBs), await over(`relay-user${user}`, fromRelay)] as const;
    const receive = async (name: string, captures: readonly Capture[]): Promise<FileOutcome | undefined> =>
      (await replay(captures, { user, out: join(folder, `user${user}-${name}.bin`), inputs: files })).outcome;
    heard.push(copies);
    users.push({
      user,
      file: basename(files[user - 1]),
      alone: await receive('alone', [copies[0]]),
      withRelay: await receive('with-relay', copies),
    });
  }
  await drawCopies(join(folder, 'constellations.png'), fromBs, heard, files);
  return users;
}
