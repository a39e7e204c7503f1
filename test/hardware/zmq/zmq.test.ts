import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { concatenate } from '../../../src/dsp/iq.js';
import { TX, workbench } from '../../support/cli.js';
import { needs, runs } from '../../support/needs.js';
import { opened, started } from '../../support/radios.js';
import { sameBytes } from '../../support/signals.js';

async function freeEndpoints() {
  const servers = [createServer(), createServer()].map((server) => server.listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const endpoints = servers.map((server) => `tcp://127.0.0.1:${server.address().port}`);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return endpoints;
}

function gnuradio(context, ...args: string[]) {
  needs(context, 'GNU Radio', runs('/usr/bin/python3', '-c', 'import gnuradio.zeromq'));
  const child = spawn('/usr/bin/python3', args, { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

test("the example puts GNU Radio's channel between tx and rx", async (context) => {
  const [into, outOf] = await freeEndpoints();
  gnuradio(context, 'flowgraphs/gnuradio/channel.py', '--source', into, '--sink', outOf);
  const { path, a, succeed } = workbench();
  const rx = started(path(), `rx zmq:${outOf} --user 1 --out got --json`);
  succeed(`${TX} --out zmq:${into}`);
  const { bursts } = JSON.parse((await rx.ended).stdout);
  expect(sameBytes(readFileSync(path('got')), a)).toBe(true);
  expect(Math.abs(bursts[0].snrDb - 14)).toBeLessThan(0.5);
  expect(Math.abs(bursts[0].cfoHz - 37e3)).toBeLessThan(50);
});

test.for([
  ['push', 'pull_source', 'push_sink', 'pull'],
  ['pub', 'sub_source', 'pub_sink', 'sub'],
  ['rep', 'req_source', 'rep_sink', 'req'],
])('every sample goes from our %s to %s, and comes back from %s to our %s', async ([tx, source, sink, rx], context) => {
  const [into, outOf] = await freeEndpoints();
  await once(gnuradio(context, 'test/support/gnuradio-echo.py', source, into, sink, outOf).stdout, 'data');
  const radio = await opened(`zmq:tx=${tx}:${into},rx=${rx}:${outOf}`, { sampleRate: 2e6, transmit: true });
  // GNU Radio's publisher does not wait for us to subscribe.
  if (rx === 'sub') await setTimeout(1000);
  const sent = Float32Array.from({ length: 2 * 50_001 }, (_, k) => (k + 1) / 1e6);
  const sending = radio.transmit([sent]);
  let back: Float32Array = new Float32Array(0);
  while (back.length < sent.length) back = concatenate([back, (await radio.receive()).samples]);
  await sending;
  expect(back.every((value, k) => value === (k % 2 ? -sent[k] : sent[k]))).toBe(true);
});

test('record ends when the sender does, with exactly its samples', async () => {
  const [endpoint] = await freeEndpoints();
  const { path, succeed } = workbench();
  const record = started(path(), `record zmq:${endpoint} heard.cf32 --patience 1`);
  succeed(`${TX} --out bs.cf32; coopwave convert bs.cf32 zmq:${endpoint}`);
  expect((await record.ended).status).toBe(0);
  expect(sameBytes(readFileSync(path('heard.cf32')), readFileSync(path('bs.cf32')))).toBe(true);
});

test('a publisher whose subscriber leaves early does not report success', async () => {
  const [endpoint] = await freeEndpoints();
  const radio = await opened(`zmq:pub:${endpoint}`, { sampleRate: 2e6, transmit: true, receive: false });
  const subscriber = await opened(`zmq:sub:${endpoint}`, { sampleRate: 2e6 });
  const sending = radio.transmit(Array(2000).fill(new Float32Array(1 << 15))).catch(({ message }) => message);
  while ((await subscriber.receive()).samples.length === 0);
  await subscriber.close();
  expect(await sending).toMatch(/left before it had all/);
});

test('a bad name, a port in use and messages that are not samples are each explained', async () => {
  const [endpoint] = await freeEndpoints();
  const { path, refuse } = workbench();
  refuse(`${TX} --out zmq:`, /no endpoint to send to/);
  refuse(`${TX} --out zmq:pull:${endpoint}`, /push or pub or rep/);
  const { Push } = await import('zeromq');
  const socket = new Push({ linger: 0 });
  onTestFinished(() => socket.close());
  await socket.bind(endpoint);
  refuse(`${TX} --out zmq:${endpoint}`, /cannot listen on/);
  const rx = started(path(), `rx zmq:${endpoint} --user 1 --out got`);
  await socket.send(Buffer.alloc(19));
  expect(await rx.ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/Pass Tags/) });
});

const SENDS = { sampleRate: 2e6, transmit: true, receive: false };

async function firstSamples(radio) {
  for (;;) {
    const { samples } = await radio.receive();
    if (samples.length > 0) return [...samples];
  }
}

test('samples travel over IPv6', async (context) => {
  needs(
    context,
    'IPv6 on loopback',
    Object.values(networkInterfaces())
      .flat()
      .some(({ address }) => address === '::1'),
  );
  const endpoint = (await freeEndpoints())[0].replace('127.0.0.1', '[::1]');
  const [sink, source] = [await opened(`zmq:${endpoint}`, SENDS), await opened(`zmq:${endpoint}`, { sampleRate: 2e6 })];
  const [, samples] = await Promise.all([sink.transmit([Float32Array.of(0.5, -1)]), firstSamples(source)]);
  expect(samples).toEqual([0.5, -1]);
});

test('a request is made again after empty replies, and after a sink that took it has restarted', async () => {
  const [endpoint] = await freeEndpoints();
  const { Reply } = await import('zeromq');
  const [first, second] = [new Reply({ linger: 0 }), new Reply({ linger: 0 })];
  onTestFinished(() => second.close());
  await first.bind(endpoint);
  const samples = firstSamples(await opened(`zmq:req:${endpoint}`, { sampleRate: 2e6 }));
  await first.receive();
  await first.send(Buffer.alloc(0));
  await first.receive();
  first.close();
  await vi.waitFor(() => second.bind(endpoint), { timeout: 10_000 });
  await second.receive();
  await second.send(Buffer.from(Float32Array.of(0.5, -1).buffer));
  expect(await samples).toEqual([0.5, -1]);
});

test('a message that is too long is an error, and no silent end', async () => {
  const [endpoint] = await freeEndpoints();
  const socket = new (await import('zeromq')).Push({ linger: 0 });
  onTestFinished(() => socket.close());
  await socket.bind(endpoint);
  const samples = firstSamples(await opened(`zmq:${endpoint}`, { sampleRate: 2e6 }));
  await socket.send(Buffer.alloc(17 << 20));
  await expect(samples).rejects.toThrow(/a message of over 16 MB/);
});

test('a source that is replaced in mid-transmission is a gap, and a second source is warned of', async () => {
  const [endpoint] = await freeEndpoints();
  const notices = [];
  const sink = await opened(`zmq:${endpoint}`, SENDS, { onNotice: (text) => notices.push(text) });
  const source = () => opened(`zmq:${endpoint}`, { sampleRate: 2e6 });
  let underruns: number;
  const sending = sink.transmit(Array(2000).fill(new Float32Array(1 << 15))).then((sent) => ({ underruns } = sent));
  const first = await source();
  await firstSamples(first);
  await first.close();
  await setTimeout(200);
  const others = [await source(), await source()];
  while (underruns === undefined) await Promise.all(others.map((radio) => radio.receive()));
  expect(await sending).toEqual({ underruns: 1 });
  expect(notices.join()).toMatch(/2 ZMQ sources, and each gets only some/);
});
