// Makes capture files byte by byte, sharing no code with the readers and writers.
import { readFileSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'vitest';
import { type Capture, type CaptureOverrides, openCapture } from '../../../hardware/captures/reader.js';
import { concatenate } from '../../../src/dsp/iq.js';
import { scratchFolder } from '../../support/folder.js';
import { SHARED } from '../../support/shared.js';

export type Files = Record<string, string | Uint8Array>;

/** Three samples that every format holds exactly. */
export const VALUES = [0.5, -1, 0.25, -0.5, 0, 0.75];

export const bytesOf = (array: ArrayBufferView) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
export const CI8 = bytesOf(Int8Array.from(VALUES, (value) => value * 128));
export const CU8 = bytesOf(Uint8Array.from(VALUES, (value) => value * 128 + 128));
export const CI16 = bytesOf(Int16Array.from(VALUES, (value) => value * 2 ** 15));
export const CU16 = bytesOf(Uint16Array.from(VALUES, (value) => (value + 1) * 2 ** 15));
export const CI32 = bytesOf(Int32Array.from(VALUES, (value) => value * 2 ** 31));
export const CI24 = Buffer.from(CI32.filter((_, at) => at % 4 > 0));
export const LOW24 = bytesOf(Int32Array.from(VALUES, (value) => value * 2 ** 23));
export const CF32 = bytesOf(Float32Array.from(VALUES));
export const CF64 = bytesOf(Float64Array.from(VALUES));

export const join = (...parts: (string | Uint8Array)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const u16 = (...values: number[]) => bytesOf(Uint16Array.from(values));
export const u32 = (...values: number[]) => bytesOf(Uint32Array.from(values));
const u64 = (...values: number[]) => bytesOf(BigUint64Array.from(values, BigInt));

export function folderOf(files: Files) {
  const path = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(path(name), content);
  return path;
}

export async function samplesOf(capture: Capture) {
  const chunks = [];
  for await (const chunk of capture.read()) chunks.push(chunk);
  return concatenate(chunks);
}

export async function read(path: string, overrides?: CaptureOverrides) {
  const capture = await openCapture(path, overrides);
  const values = [...(await samplesOf(capture))];
  expect(values.length, 'the stated count is the count read').toBe(2 * capture.samples);
  return { ...capture, format: capture.datatype.name, values };
}

/** Reads the first of these files. */
export function readFirst(files: Files, overrides?: CaptureOverrides) {
  return read(folderOf(files)(Object.keys(files)[0]), overrides);
}

export const warned = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

export function meta(global: object = {}, captures: object[] = [], annotations: object[] = []) {
  const usual = { 'core:version': '1.2.6', 'core:datatype': 'ci16_le', 'core:sample_rate': 1e6 };
  return JSON.stringify({ global: { ...usual, ...global }, captures, annotations });
}

export const chunk = (id: string, body: Uint8Array, length = body.length) =>
  join(id, u32(length), body, Buffer.alloc(body.length % 2));

export function fmt({ tag = 1, bits = 16, channels = 2, rate = 48_000, extensible = false } = {}) {
  const block = (channels * bits) / 8;
  const common = join(u16(extensible ? 0xfffe : tag, channels), u32(rate, rate * block), u16(block, bits));
  return chunk('fmt ', extensible ? join(common, u16(22, bits), u32(3), u16(tag), Buffer.alloc(14)) : common);
}

export const wav = (...chunks: Uint8Array[]) => chunk('RIFF', join('WAVE', ...chunks));
export const auxi = (frequency: number) => chunk('auxi', join(Buffer.alloc(32), u32(frequency), Buffer.alloc(128)));

export function rf64(dataBytes: number, data: Uint8Array) {
  const ds64 = chunk('ds64', join(u64(dataBytes + 72, dataBytes, dataBytes / 4), u32(0)));
  return join('RF64', u32(0xffffffff), 'WAVE', ds64, fmt(), chunk('data', data, 0xffffffff));
}

export function sdriq(bits: number, data: Uint8Array) {
  const header = join(u32(768_000), u64(5.8e9, 0), u32(bits, 0));
  return join(header, u32(crc32(header)), data);
}

export function tarHeader(name: string, size: number, type = '0') {
  const header = Buffer.alloc(512);
  header.write(name);
  header.write(size.toString(8).padStart(11, '0'), 124);
  header.write(`        ${type}`, 148);
  header.write('ustar\x0000', 257);
  header.write(
    `${header
      .reduce((sum, byte) => sum + byte)
      .toString(8)
      .padStart(6, '0')}\0`,
    148,
  );
  return header;
}

export function member(name: string, content: string | Uint8Array, type = '0') {
  const body = Buffer.from(content);
  return join(tarHeader(name, body.length, type), body, Buffer.alloc(-body.length & 511));
}

export const tar = (files: Files) =>
  join(...Object.entries(files).map(([name, content]) => member(name, content)), Buffer.alloc(1024));

export function schemaErrors(text: string) {
  const schema = JSON.parse(readFileSync(`${SHARED}/captures/sigmf-schema/sigmf-schema-1.2.6.json`, 'utf8'));
  // The schema's pattern for dates is no valid expression under the u flag.
  const validate = new Ajv2020({ strict: false, unicodeRegExp: false, validateFormats: false }).compile(schema);
  validate(JSON.parse(text));
  return validate.errors ?? [];
}
