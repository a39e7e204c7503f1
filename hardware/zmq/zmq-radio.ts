// GNU Radio's ZMQ blocks, with tags off: a message is bare complex float32. A sink binds, and a source connects.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Iq, pieces, sampleCount, span } from '../../src/dsp/iq.js';
import { meanPower } from '../../src/dsp/level.js';
import { InputError } from '../../src/errors.js';
import { CF32, decodeSamples, encodeSamples } from '../captures/datatypes.js';
import type { RadioOptions } from '../radio.js';
import { type Radio, RadioLost } from '../radio.js';
import type { RadioName } from '../radio-name.js';
import type { RadioSettings } from '../radio-settings.js';
import { type Endpoint, endpointOf } from './endpoints.js';
import { MAX_QUEUED_MESSAGES, openSocket, type Socket } from './sockets.js';

const MESSAGE_SAMPLES = 1 << 14;
const QUIET_MS = 250;
const NOTICE_MS = 3000;
/** How long the process stays at its end for a slow peer to take what is queued. */
const LINGER_MS = 10_000;
/** A peer that has taken samples, and then takes none for this long, has gone. */
const GONE_MS = 30_000;

const bytesOf = (samples: Iq): Uint8Array => encodeSamples(samples, CF32).bytes;

async function source(socket: Socket, { pattern, url }: Endpoint<'rx'>): Promise<() => Promise<Iq>> {
  socket.connect(url);
  if (pattern === 'sub') socket.subscribe();
  return async () => {
    for (;;) {
      if (pattern === 'req') await socket.send(new Uint8Array(Uint32Array.of(MESSAGE_SAMPLES).buffer));
      // A publisher with a key sends that first.
      const bytes = (await socket.receive()).at(-1) ?? Buffer.alloc(0);
      const samples = bytes.length % CF32.sampleBytes === 0 ? decodeSamples(bytes, CF32) : undefined;
      if (samples?.length === 0) continue;
      if (samples && meanPower(samples) < 1e20) return samples;
      throw new InputError(
        `${url} sends something other than samples; set the block's type to complex, and Pass Tags to No`,
      );
    }
  };
}

async function sink(socket: Socket, { pattern, url }: Endpoint<'tx'>): Promise<(samples: Iq) => Promise<void>> {
  await socket.bind(url).catch(({ message }: Error) => {
    throw new InputError(
      `cannot listen on ${url} (${message}); choose another, and let GNU Radio's source connect to it`,
    );
  });
  // What is published while nobody subscribes is lost. The first to come is announced with a 1, and the last to go with a 0.
  let subscribed: Promise<unknown> | undefined;
  let deserted = false;
  const watch = async (): Promise<void> => {
    for (;;) if ((await socket.receive())[0][0] === 0) deserted = true;
  };
  const publish = async (bytes: Uint8Array): Promise<void> => {
    subscribed ??= socket.receive().then(() => void watch().catch(() => {}));
    await subscribed;
    while (!deserted) {
      // A full publisher refuses a message, where the other sockets wait.
      try {
        return await socket.send(bytes);
      } catch (error) {
        if ((error as { code?: string }).code !== 'EAGAIN') throw error;
      }
      await sleep(1);
    }
    throw new RadioLost(`the subscriber to ${url} left before it had all the samples`);
  };
  return async (samples) => {
    if (pattern === 'pub') return publish(bytesOf(samples));
    if (pattern === 'push') return socket.send(bytesOf(samples));
    for (let rest = samples; rest.length > 0; ) {
      const [request] = await socket.receive();
      const count = Math.min(sampleCount(rest), request.length === 4 ? request.readUInt32LE() : MESSAGE_SAMPLES);
      await socket.send(bytesOf(span(rest, 0, count)));
      rest = span(rest, count);
    }
  };
}

export async function openZmqRadio(
  name: RadioName,
  settings: RadioSettings,
  { signal, onNotice }: RadioOptions,
): Promise<Radio> {
  const { transmit = false, receive = true } = settings;
  const from = receive || !transmit ? endpointOf(name, 'rx', transmit) : undefined;
  const to = transmit ? endpointOf(name, 'tx', receive) : undefined;
  const [input, output] = [from && (await openSocket(from)), to && (await openSocket(to))];

  const closing = new AbortController();
  const close = async (): Promise<void> => {
    if (closing.signal.aborted) return;
    closing.abort();
    input?.close();
    output?.close();
  };
  const whileOpen = <T>(promise: Promise<T>): Promise<T> =>
    new Promise((resolve, reject) => {
      const stop = (): void => reject(new RadioLost(`${name.text} was stopped`));
      if (closing.signal.aborted) stop();
      closing.signal.addEventListener('abort', stop);
      promise.then(resolve, reject).finally(() => closing.signal.removeEventListener('abort', stop));
    });
  const orNotice = <T>(promise: Promise<T>, text: string): Promise<T> => {
    const timer = setTimeout(() => closing.signal.aborted || onNotice?.(text), NOTICE_MS).unref();
    return promise.finally(() => clearTimeout(timer));
  };

  const read = from && input && (await source(input, from));
  const write = to && output && (await sink(output, to).catch((error) => close().then(() => Promise.reject(error))));
  signal?.addEventListener('abort', close);
  if (signal?.aborted) await close();

  let next: Promise<Iq> | undefined;
  let heard = false;
  let taken = false;
  const send = (piece: Iq): Promise<void> =>
    new Promise((resolve, reject) => {
      const gone = (): void =>
        reject(new RadioLost(`${name.text} was lost, because its peer has taken nothing for ${GONE_MS / 1000} s`));
      const timer = taken ? setTimeout(gone, GONE_MS).unref() : undefined;
      if (write)
        orNotice(write(piece), `waiting for a ZMQ source to take samples from ${to?.url}`)
          .then(resolve, reject)
          .finally(() => {
            taken = true;
            clearTimeout(timer);
          });
    });
  const feed = async (chunks: Iterable<Iq> | AsyncIterable<Iq>): Promise<void> => {
    if (output) output.linger = 0;
    for await (const chunk of chunks) {
      for (const piece of pieces(chunk, MESSAGE_SAMPLES)) await send(piece);
    }
    // ZeroMQ cannot say what it still holds. Once it has taken a queue's worth of empty messages, that is no samples.
    for (let k = 0; k <= MAX_QUEUED_MESSAGES; k++) await send(new Float32Array(0));
    if (output) output.linger = LINGER_MS;
  };
  return {
    timed: false,
    now: () => performance.now() / 1000,
    async receive() {
      if (!read) throw new InputError(`${name.text} was opened only to send; leave receive: false out`);
      next ??= heard ? read() : orNotice(read(), `waiting for samples from a ZMQ sink at ${from?.url}`);
      let timer: NodeJS.Timeout | undefined;
      const samples = await whileOpen(
        new Promise<Iq | undefined>((resolve, reject) => {
          // The socket gets one more look, in case it was this process that stalled.
          timer = setTimeout(() => setImmediate(resolve, undefined), QUIET_MS);
          next?.then(resolve, reject);
        }),
      ).finally(() => clearTimeout(timer));
      if (samples) [next, heard] = [undefined, true];
      return { samples: samples ?? new Float32Array(0), dropped: 0 };
    },
    transmit: (chunks) => whileOpen(feed(chunks)).then(() => ({ underruns: 0 })),
    idle: (until) =>
      whileOpen(sleep(Math.max(0, 1000 * until - performance.now()), undefined, { signal: closing.signal })),
    close,
  };
}
