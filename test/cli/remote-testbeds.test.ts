// measure, with nodes on other computers. Those are network namespaces that the test makes.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { forbiddenOverride } from '../../testbed/remote/protocol.js';
import { MAIN, workbench } from '../support/cli.js';
import { needs, runs } from '../support/needs.js';
import { plugIn } from '../support/radios.js';
import { NODES, testbedFile } from '../support/testbed.js';

const remote = (...names: string[]) =>
  Object.fromEntries(Object.entries(NODES).map(([name, node]) => [name, { ...node, remote: names.includes(name) }]));

/** Runs a script in which this computer is 10.8.0.254, and `on N` runs a command on 10.8.0.N. */
function network(context) {
  needs(context, 'iproute2', runs('ip', '-V'));
  // No package can give this permission.
  if (!runs('unshare', '-rn', 'ip', 'link', 'add', 'type', 'veth')) context.skip('namespaces or veth are not allowed');
  const bench = workbench();
  const prelude = `. ${resolve('test/support/namespaces.sh')}; export COOPWAVE_TOKEN=a-long-secret; coopwave="node ${MAIN}"; bridge`;
  return {
    ...bench,
    json: (name: string) => JSON.parse(readFileSync(bench.path(name), 'utf8')),
    inside(script: string) {
      writeFileSync(bench.path('script'), `${prelude}\n${script}`);
      return bench.succeed('unshare -rn bash -e script 2>&1');
    },
  };
}

test('a campaign with its server and a user on other computers gives the result that one computer gives', (context) => {
  const { path, inside, json, succeed } = network(context);
  const settings = { scheme: 'af', plan: 'fixed', air: { snr: 2 } };
  const air = { ...settings.air, address: '10.8.0.254:0' };
  writeFileSync(path('local.json'), testbedFile(settings));
  writeFileSync(path('t.json'), testbedFile({ ...settings, air, control: '10.8.0.1:0', nodes: remote('bs', 'user2') }));
  const campaign = '--sweep nodes.bs.tx-gain=-7,3 --frames 48 --warm-up 0';
  succeed(`coopwave measure local.json ${campaign} --out local-result.json`);
  inside(`on 1 $coopwave node bs t.json --measure 10.8.0.254:7402 & first=$!
    on 2 $coopwave node user2 t.json --measure 10.8.0.254:7402 & second=$!
    $coopwave measure t.json ${campaign} --listen 10.8.0.254:7402 --out result.json; wait $first; wait $second`);
  const [here, there] = ['local-result.json', 'result.json'].map((name) =>
    json(name).points.map(({ users }) => users.map(({ fer, snrDb }) => ({ fer, snrDb }))),
  );
  expect([here[0][1].fer > 0.5, here[1][1].fer]).toEqual([true, 0]);
  expect(there).toEqual(here.map((users) => users.map(({ fer, snrDb }) => ({ fer, snrDb: expect.closeTo(snrDb, 0) }))));
});

test("on radios, latency allows for a remote computer's clock, and only that computer can let its radio send", (context) => {
  const { path, inside, json } = network(context);
  const radios = plugIn(context, { u1: { usrp: 1, patient: 1 }, u2: { usrp: 1, patient: 1, 'from-u1': -10 } });
  const nodes = { bs: { radio: 'usrp:serial=u1', remote: true }, users: { radio: 'usrp:serial=u2' } };
  writeFileSync(
    path('t.json'),
    JSON.stringify({ scheme: 'direct', frequency: '915M', round: 12, control: '10.8.0.1:0', nodes }),
  );
  writeFileSync(
    path('late.cjs'),
    "Object.defineProperty(performance, 'timeOrigin', { value: performance.timeOrigin - 100e3 });",
  );
  const agent = '$coopwave node bs t.json --measure 10.8.0.254:7402';
  expect(inside(`! on 1 ${agent}`)).toMatch(/bs would send over the air/);
  expect(radios.log('u1')).toEqual([]);
  inside(`on 1 env NODE_OPTIONS='--require ./late.cjs' ${agent} --transmit &
    $coopwave measure t.json --frames 48 --listen 10.8.0.254:7402 --out result.json`);
  const { median } = json('result.json').points[0].users[0].latency;
  expect(median > 0 && median < 5).toBe(true);
});

test('a remote node with another file is turned away, and mistakes are named before anything runs', (context) => {
  const { path, inside, refuse } = network(context);
  const settings = { control: '10.8.0.254:0', nodes: remote('relay'), air: { address: '10.8.0.254:0' } };
  writeFileSync(path('t.json'), testbedFile(settings));
  writeFileSync(path('other.json'), testbedFile({ ...settings, round: 24 }));
  writeFileSync(path('loopback.json'), testbedFile({ nodes: settings.nodes }));
  const said = inside(`$coopwave measure t.json --listen 10.8.0.254:7402 &
    ! on 1 $coopwave node relay other.json --measure 10.8.0.254:7402`);
  expect(said).toMatch(/relay's file differs from that of coopwave measure in round/);
  refuse('coopwave measure t.json', /relay is remote; pass --listen/);
  refuse('coopwave measure loopback.json --listen 10.8.0.254:7402', /cannot reach control at 127.0.0.1/);
  refuse('coopwave measure loopback.json --listen 127.0.0.1:0 --sweep transmit=true,false', /transmit cannot be swept/);
  refuse('coopwave node relay t.json --measure 127.0.0.1:7402 --tx-gain 3', /leave --tx-gain out/);
});

test.each([
  [{ scheme: './mine.mjs' }, 'scheme'],
  [{ plan: 'fixed, planner.TS ' }, 'plan'],
  [{ 'air.events': [{ scheme: 'a.cjs\n' }] }, 'air.events'],
  [{ guard: 1, Transmit: true }, 'Transmit'],
  [{ 'nodes.bs': { radio: 'hackrf:' } }, 'nodes.bs'],
  [{ scheme: 'af', 'nodes.bs.tx-gain': 3, 'air.seed': 2 }, undefined],
])('of %j, a remote computer refuses %s', (overrides, key) => {
  expect(forbiddenOverride(overrides)).toBe(key);
});
