// Flags that several commands share, and the parsing of their values.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../src/errors.js';
import { type Fields, integerField, written } from '../src/fields.js';
import { parseQuantity } from '../src/quantity.js';
import { MAX_NODES } from '../src/schemes/uplink/protocol.js';

export function number(text: string): number {
  const value = parseQuantity(text);
  if (value === undefined) throw new InvalidArgumentError('Write a number, such as 14, -3.5, 2e6, 2M or 500k.');
  return value;
}

function positive(text: string): number {
  const value = number(text);
  if (value <= 0) throw new InvalidArgumentError('It must be above 0.');
  return value;
}

function radioFrequency(text: string): number {
  const value = number(text);
  if (Math.abs(value) > 1e12) throw new InvalidArgumentError('It must be at most 1e12 Hz.');
  return value;
}

/** d1/d2, which is infinite for QPSK. */
export function ratio(text: string): number {
  return /^inf(inity)?$/i.test(text) ? Number.POSITIVE_INFINITY : number(text);
}

/** A flag for each field, under one heading in the help. */
export function withFields(command: Command, heading: string, fields: Fields): Command {
  for (const [name, { hint, description, repeatable, parse }] of Object.entries(fields)) {
    if (hint === '') {
      command.addOption(new Option(`--${written(name)}`, description).helpGroup(heading));
      continue;
    }
    const option = new Option(`--${written(name)} <${hint}>`, description)
      .helpGroup(heading)
      .argParser((text: string, earlier: unknown = []) => {
        try {
          return repeatable ? [earlier, parse(text)].flat() : parse(text);
        } catch (error) {
          throw new InputError(`--${written(name)} ${(error as Error).message}`);
        }
      });
    command.addOption(option);
  }
  return command;
}

export function user(text: string): 1 | 2 {
  if (text !== '1' && text !== '2') throw new InvalidArgumentError('The users are 1 and 2.');
  return text === '1' ? 1 : 2;
}

export function anyUser(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) < 1 || Number(text) > MAX_NODES)
    throw new InvalidArgumentError(`Users count from 1, up to ${MAX_NODES}.`);
  return Number(text);
}

/** `--user1` to `--user16`, of which the help shows two. */
export function withSourceFlags(command: Command): Command {
  for (let user = 1; user <= MAX_NODES; user++) {
    const description =
      user === 1
        ? "user 1's data: a file, a named pipe or -; in the downlink also udp://HOST:PORT"
        : "user 2's; an uplink's others are --user3 and so on";
    command.addOption(new Option(`--user${user} <source>`, description).hideHelp(user > 2));
  }
  return command;
}

/** The sources that were given, by user. */
export function sourcesIn(flags: object): Map<number, string> {
  return new Map(
    Object.entries(flags).flatMap(([name, value]) => (/^user\d+$/.test(name) ? [[Number(name.slice(4)), value]] : [])),
  );
}

/** One of a few words, in any letter case. */
export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).argParser((text) => {
    if (!choices.includes(text.toLowerCase())) throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
    return text.toLowerCase();
  });
}

export const WORKER_FIELDS = {
  workers: integerField('n', 'threads to run on, which changes no result (default: one a core)', 1, 1024),
};

export interface SampleFlags {
  readonly sampleRate?: number;
  readonly symbolRate?: number;
  readonly frequency?: number;
  readonly datatype?: string;
  readonly swapIq?: boolean;
  readonly json?: boolean;
}

/** The flags that apply to every source and target. */
export function withSampleFlags(command: Command): Command {
  return command
    .optionsGroup('Samples:')
    .option(
      '--sample-rate <rate>',
      "samples a second (default: the capture's own; else 2M, or 8M on a HackRF)",
      positive,
    )
    .option('--symbol-rate <rate>', 'symbols a second (default: 500k)', positive)
    .option(
      '--frequency <hz>',
      "the radio frequency of the samples' centre; on a radio, without --offset, the signal's",
      radioFrequency,
    )
    .option('--datatype <name>', "the sample format, by SigMF's name: ci8, ci16_le, cf32_le ...")
    .option('--swap-iq', 'exchange I and Q')
    .optionsGroup('Options:')
    .option('--json', 'print the result as JSON');
}

export function offsetFlag(): Option {
  return new Option('--offset <hz>', "how far the signal's centre lies above the samples' centre").argParser(number);
}

export function outDatatypeFlag(): Option {
  return new Option('--out-datatype <name>', "the output's sample format, where it differs from the input's");
}

export function example(...lines: readonly string[]): string {
  return `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}
