// The guards of our own server, tried on loopback through the control plane.
import { once } from 'node:events';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { connect } from '../../../hardware/net/client.js';
import { CONTROL_PROTOCOL } from '../../../testbed/control/protocol.js';
import { serveControl } from '../../../testbed/control/server.js';

const TOKEN = 'correct-horse';
const NODES = [
  { name: 'user1', users: [1] },
  { name: 'user2', users: [2] },
];
const hello = CONTROL_PROTOCOL.up.encode({ hello: { node: 'user1' } });
const report = (more = {}) => ({ report: { links: [], progress: [], forwarded: false, ...more } });

async function control(token: string | undefined = TOKEN) {
  const onReport = vi.fn();
  const server = await serveControl({ host: '127.0.0.1', port: 0 }, token, NODES, { onReport, onChange: () => {} });
  onTestFinished(() => server.close());
  const socket = (headers = {}, protocol = CONTROL_PROTOCOL.name) =>
    new WebSocket(`ws://127.0.0.1:${server.address.port}`, protocol, {
      headers: { authorization: `Bearer ${TOKEN}`, ...headers },
    });

  const bystander = await connect(CONTROL_PROTOCOL, server.address, token);
  bystander.send({ hello: { node: 'user2' } });
  const expectStillServing = async () => {
    const sent = report({
      links: [{ sender: 1, snrDb: 7.5 }],
      progress: [{ user: 2, transferId: 2 ** 32 - 1, missing: [0, 3] }],
      forwarded: true,
    });
    bystander.send(sent);
    await vi.waitFor(() => expect(onReport.mock.lastCall).toMatchObject(['user2', sent.report]), {
      timeout: 30_000,
    });
  };
  return { server, socket, expectStillServing };
}

test('listening beyond loopback without a token is refused before any socket is opened', async () => {
  await expect(serveControl({ host: '0.0.0.0', port: 0 }, undefined, NODES, {})).rejects.toThrow(
    /needs a token; set COOPWAVE_TOKEN/,
  );
});

test('a port that is taken is named', async () => {
  await expect(serveControl((await control()).server.address, TOKEN, NODES, {})).rejects.toThrow(
    /another program has that port/,
  );
});

test('a wrong or missing token, a foreign page and another version are refused, and our own page is not', async () => {
  const { server, socket, expectStillServing } = await control();
  for (const token of ['wrong-horse', undefined])
    await expect(connect(CONTROL_PROTOCOL, server.address, token)).rejects.toThrow(
      /Wrong or missing token.*COOPWAVE_TOKEN/,
    );
  for (const origin of ['http://example.org', 'null', 'http://127.0.0.1:1'])
    await expect(once(socket({ origin }), 'open')).rejects.toThrow(/403/);
  await expect(once(socket({}, 'coopwave.control.v2'), 'open')).rejects.toThrow(/426/);
  await once(socket({ origin: `http://localhost:${server.address.port}` }), 'open');
  await expectStillServing();
});

test.each([
  ['an oversized message', [hello, new Uint8Array(CONTROL_PROTOCOL.maxMessageBytes + 1)], 1009],
  ['garbage', [hello, Buffer.from('ffffffffff', 'hex')], 1008],
  ['text', ['{"hello": 1}'], 1008],
  ['a report before hello', [CONTROL_PROTOCOL.up.encode(report())], 1008],
  ['an SNR of NaN', [hello, CONTROL_PROTOCOL.up.encode(report({ links: [{ sender: 0, snrDb: Number.NaN }] }))], 1008],
  [
    "another user's progress",
    [hello, CONTROL_PROTOCOL.up.encode(report({ progress: [{ user: 2, transferId: 1, missing: [] }] }))],
    1008,
  ],
  [
    'frames out of order',
    [hello, CONTROL_PROTOCOL.up.encode(report({ progress: [{ user: 1, transferId: 1, missing: [5, 2] }] }))],
    1008,
  ],
  ['too many messages', [hello, ...Array(30_000).fill(CONTROL_PROTOCOL.up.encode(report()))], 1008],
])("%s costs only its sender's connection", async (_, messages, code) => {
  const { socket, expectStillServing } = await control();
  const client = socket().on('error', () => {});
  await once(client, 'open');
  for (const message of messages) client.send(message);
  expect((await once(client, 'close'))[0]).toBe(code);
  await expectStillServing();
});

test('random bytes never bring the server down', async () => {
  const { socket, expectStillServing } = await control();
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ maxLength: 40 }), async (bytes) => {
      const client = socket();
      await once(client, 'open');
      for (const message of [hello, Uint8Array.of(0x12, bytes.length, ...bytes), bytes]) client.send(message);
      client.close();
      await once(client, 'close');
    }),
  );
  await expectStillServing();
});
