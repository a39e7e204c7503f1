// A transmitter written from docs/burst-format.md, sharing no code with ours. It takes its constants from the page.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';

const manual = readFileSync('docs/burst-format.md', 'utf8');
const segment = [...manual.match(/`([0-3]{32})`/)[1]].map(Number);
const signs = manual.match(/`([+-]{17})`/)[1];
const rotationSeed = Number(manual.match(/seed `(0x[0-9a-f]{8})`/)[1]);

const range = (length: number) => Array.from({ length }, (_, n) => n);
const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest();
const bigEndian = (value: number, bytes: number) =>
  range(bytes).map((k) => Math.floor(value / 256 ** (bytes - 1 - k)) % 256);
const bitsOf = (bytes: number[]) => bytes.flatMap((byte) => range(8).map((k) => (byte >> (7 - k)) & 1));
const crc = (bytes: number[]) => crc32(Uint8Array.from(bytes));

function generator(seed: number, count: number) {
  let x = seed || 1;
  return range(count).map(() => {
    x = (x ^ (x << 13)) >>> 0;
    x = (x ^ (x >>> 17)) >>> 0;
    x = (x ^ (x << 5)) >>> 0;
    return x >>> 24;
  });
}

function constituent(input: number[]) {
  let [s1, s2, s3] = [0, 0, 0];
  const step = (u: number) => {
    const a = u ^ s1 ^ s3;
    const p = a ^ s1 ^ s2 ^ s3;
    [s1, s2, s3] = [a, s1, s2];
    return [u, p];
  };
  return { parity: input.map((u) => step(u)[1]), tail: range(3).flatMap(() => step(s1 ^ s3)) };
}

function turbo(u: number[], f1: number, f2: number) {
  const first = constituent(u);
  const second = constituent(u.map((_, n) => u[(f1 * n + f2 * n * n) % u.length]));
  return { u, p: first.parity, q: second.parity, tails: [...first.tail, ...second.tail] };
}

function codedBlock(file: Uint8Array, id: number, user: number, frame: number, second: boolean) {
  const stream = [...file, ...sha256(file)];
  const place = [...bigEndian(id, 4), user, ...bigEndian(frame, 4)];
  const data = generator(crc(place), 188).map((mask, n) => mask ^ (stream[188 * frame + n] ?? 0));
  const { u, p, q, tails } = turbo(bitsOf([...data, ...bigEndian(crc([...place, ...data]), 4)]), 71, 48);
  const v = [...u, ...p.map((bit, n) => (n % 2 === Number(second) ? bit : q[n])), ...tails];
  return range(3084).map((n) => v[(1177 * n) % 3084]);
}

function cells(axes: number[]) {
  return range(Math.ceil(axes.length / 30)).flatMap((cell) => {
    const content = range(15).map((k) =>
      30 * cell + 2 * k < axes.length ? axes.slice(30 * cell + 2 * k, 30 * cell + 2 * k + 2) : [1, 0],
    );
    return [...content.slice(0, 8), [1, 0], ...content.slice(8)];
  });
}

function pulse(t: number) {
  if (Math.abs(t) >= 8) return 0;
  if (t === 0) return 1 - 0.35 + 1.4 / Math.PI;
  return (Math.sin(0.65 * Math.PI * t) + 1.4 * t * Math.cos(1.35 * Math.PI * t)) / (Math.PI * t * (1 - (1.4 * t) ** 2));
}

/** A whole transfer in one burst, at 4 samples a symbol. */
export function burstFromTheManual(files: Uint8Array[], { ratio, baseUser, newParity = false }) {
  const id = sha256(Buffer.concat(files.map(sha256))).readUInt32BE();
  const frames = Math.max(...files.map(({ length }) => Math.ceil((length + 32) / 188)));
  const R = Math.round(60000 / ratio);
  const d1 = Math.sqrt(0.5 / (1 + (R / 60000) ** 2));
  const d2 = (d1 * R) / 60000;
  const payload = range(frames).flatMap((frame) => {
    const [base, refinement] = [baseUser, 3 - baseUser].map((user) =>
      codedBlock(files[user - 1], id, user, frame, newParity),
    );
    return base.map((b, n) => (1 - 2 * b) * (d1 + (1 - 2 * refinement[n]) * d2));
  });

  const fields = [
    [1, 1],
    [1, 1],
    [0, 1],
    [id, 4],
    [0, 4],
    [1542 * frames, 2],
    [files[0].length, 4],
    [files[1].length, 4],
    [R, 2],
    [baseUser - 1 + 4 * Number(newParity), 1],
    [0, 2],
    [0, 2],
  ];
  const header = fields.flatMap(([value, bytes]) => bigEndian(value, bytes));
  const { u, p, q, tails } = turbo(bitsOf([...header, ...bigEndian(crc(header), 4)]), 15, 32);
  const w = [...u, ...p, ...q, ...tails];
  const body = [...cells(range(2340).map((n) => (1 - 2 * w[(301 * n) % 780]) / Math.SQRT2)), ...cells(payload)];

  const turned = ([i, q]: number[], turns: number) =>
    [
      [i, q],
      [-q, i],
      [-i, -q],
      [q, -i],
    ][turns];
  const random = generator(rotationSeed, body.length);
  const symbols = [
    ...[...signs].flatMap((sign) => segment.map((turns) => turned([sign === '+' ? 1 : -1, 0], turns))),
    ...body.map((symbol, n) => turned(symbol, random[n] >> 6)),
  ];
  return range(4 * (symbols.length + 80)).flatMap((sample) => {
    const t = sample / 4 - 40;
    const near = range(17).map((k) => Math.floor(t) - 8 + k);
    return [0, 1].map((axis) => 0.25 * near.reduce((sum, n) => sum + (symbols[n]?.[axis] ?? 0) * pulse(t - n), 0));
  });
}
