import { writeStandardOutput } from '../../hardware/files/standard-output.js';

export const FELL_SHORT = 1;
export const BAD_INPUT = 2;

/** Names and metadata come from users' files, and must not be able to drive the terminal. A Redis URL in the wrong place must not show its password. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '\ufffd').replace(/(rediss?:\/\/)(.*@|\S*\?\S*)/gi, '$1...');
}

/** A result, on standard output. */
export function say(text: string): void {
  writeStandardOutput(`${printable(text)}\n`);
}

export function sayJson(value: unknown): void {
  writeStandardOutput(`${JSON.stringify(value, null, 2)}\n`);
}

/** A warning, an error or a word of progress, on standard error. */
export function warn(text: string): void {
  process.stderr.write(`coopwave: ${printable(text)}\n`);
}

/** Says what a command did: as JSON or text on standard output, unless its data goes there. */
export function report({ out, json }: { out: string; json?: boolean }, result: unknown, text: string): void {
  if (out === '-') process.stderr.write(`${json ? JSON.stringify(result) : printable(text)}\n`);
  else if (json) sayJson(result);
  else say(text);
}

export function counted(count: number, noun: string): string {
  // toLocaleString would take 20 ms to load its tables.
  const grouped = `${count}`.replace(/\B(?=(\d{3})+$)/g, ',');
  return `${grouped} ${noun}${count === 1 ? '' : 's'}`;
}

export function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

/** An error rate, to four digits if it is large and three if it is small. */
export function rateText(rate: number): string {
  return rate === 0 ? '0' : rate >= 0.01 ? rate.toFixed(4) : rate.toExponential(2);
}

/** Left-aligned columns. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('   ')
        .trimEnd(),
    )
    .join('\n');
}

/** With both ends included. */
export function rangesText(ranges: readonly { start: number; end: number }[]): string {
  return ranges.map(({ start, end }) => `${start}-${end - 1}`).join(', ');
}
