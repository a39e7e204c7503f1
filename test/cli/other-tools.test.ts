// One burst, as other people's programs saved it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildBurst } from '../../src/waveform/single-carrier/builder.js';
import { shapePulses } from '../../src/waveform/single-carrier/pulse.js';
import { workbench } from '../support/cli.js';
import { needsShared, SHARED } from '../support/shared.js';
import { noise } from '../support/signals.js';

const INPUTS = `${SHARED}/inputs`;
const SATDUMP = '2024-01-02_03-04-05_2400000SPS_915000000Hz.cs16';
const SDRCONNECT = 'SDRconnect_IQ_20240102_030405_915000000HZ.wav';

test.for([
  ...'inline.cfile inline16.sc16 c64.npy iq.mat bladerf.csv rx.sc16q11 c.sigmf.gz n.wav n.sigmf-meta'
    .split(' ')
    .map((name) => [name]),
  ...'nan-first.fc32 plain16.ziq'.split(' ').map((name) => [name]),
  ...['inline16_freq.sc16', 'det24.cfile', SATDUMP, SDRCONNECT].map((name) => [name, 915e6]),
])('%s gives its file with no flag, at its true level and SNR', ([name, frequency], context) => {
  needsShared(context);
  const { succeed } = workbench();
  const found = JSON.parse(
    succeed(`coopwave rx ${INPUTS}/${name} --user 2 --out got >&2; cmp got ${INPUTS}/expected-user2.bin
      coopwave inspect ${INPUTS}/${name} --json`),
  );
  expect(found).toMatchObject({
    frequency: frequency ?? found.frequency,
    bursts: [{ snrDb: expect.closeTo(24.9, 0) }],
  });
  expect(found.powerDbfs).toBeCloseTo(-12, 0);
});

test.for([
  ['gr.c32', 'cf32_le'],
  ['rtlsdr-unsigned.cs8', 'cu8'],
  ['hackrf-signed.cu8', 'ci8'],
  ['signed.wav', 'ci8'],
])('%s names the datatype that reads it, and blames nothing else', ([name, datatype], context) => {
  needsShared(context);
  const { shell, succeed } = workbench();
  const { stderr } = shell(`coopwave rx ${INPUTS}/${name} --user 2 --out got`);
  for (const line of stderr.trim().split('\n')) expect(line).toMatch(new RegExp(`pass --datatype ${datatype}$`));
  const converted = shell(`coopwave convert ${INPUTS}/${name} x.sigmf-meta --datatype ${datatype}`);
  expect(converted).toMatchObject({
    stdout: expect.stringMatching(`Read ${datatype}.* of ${datatype}`),
    stderr: expect.stringMatching('looks like'),
  });
  succeed(`coopwave rx x --user 2 --out got; cmp got ${INPUTS}/expected-user2.bin`);
});

test.for([
  ['iq.cs16.zst', /zstd/],
  ['zstd8.ziq', /SatDump/],
  ['real/pulse_cx.tmp', /X-Midas/],
  ['real/rf.h5', /HDF5/],
  ['real/dummy.iq.tar', /Rohde & Schwarz/],
  ['real/dummy.wv', /Rohde & Schwarz/],
])('%s is refused by its name, in a pipe too', ([name, message], context) => {
  needsShared(context);
  const { refuse, path } = workbench();
  refuse(`coopwave convert ${INPUTS}/${name} x.cs16 --datatype ci16`, message);
  refuse(`coopwave convert - x.cs16 --datatype ci16 < <(cat ${INPUTS}/${name})`, message);
  expect(readdirSync(path())).toEqual(['a.bin', 'b.bin']);
});

test('a WAV file through a pipe gives what the file gives', (context) => {
  needsShared(context);
  const { succeed, path } = workbench();
  succeed(`coopwave convert ${INPUTS}/iq.wav a; cat ${INPUTS}/iq.wav | coopwave convert - b`);
  for (const half of ['meta', 'data'])
    expect(readFileSync(path(`b.sigmf-${half}`)).equals(readFileSync(path(`a.sigmf-${half}`)))).toBe(true);
});

test.each([
  [77, 0, 'scheme number 77'],
  [1, 0xff, 'a variant of the downlink'],
  [2, 0x7f, 'a variant of sncc'],
])('rx says that it does not know scheme %d with details %d, and blames nothing else', (scheme, detail, what) => {
  const { shell, path } = workbench();
  const header = { scheme, sender: 0, transferId: 1, sequence: 0, details: new Uint8Array(15).fill(detail) };
  writeFileSync(path('x.cf32'), shapePulses(buildBurst({ header, payload: noise(1536) }), 4));
  expect(shell('coopwave rx x.cf32 --user 1 --out x')).toMatchObject({
    status: 1,
    stderr: `coopwave: x.cf32 has 1 burst of ${what}, which this coopwave does not know; update it\n`,
  });
});
