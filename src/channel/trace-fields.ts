// How users name a trace of link gains. This file loads no signal processing.
import { type Field, fileField, integerField, listField, numberField, refuse, type ValuesOf } from '../fields.js';
import { type Ignored, ignoring } from '../ignored.js';

const pairs = listField({
  hint: 'node=id,...',
  description: "the trace's name for each node, such as bs=12,relay=3 (default: the same names)",
  parse: (value): string =>
    /^\s*\w+\s*=\s*[^=\s]+\s*$/.test(`${value}`)
      ? `${value}`.replace(/\s/g, '')
      : refuse('written NODE=ID, such as bs=12', value),
});

/** A file may also write them as a map. They are kept as one text, so that a sweep can list several. */
const traceNodes: Field<string> = {
  ...pairs,
  parse: (value) =>
    pairs.parse(value?.constructor === Object ? Object.entries(value).map((pair) => pair.join('=')) : value).join(),
};

export const TRACE_FIELDS = {
  trace: fileField('file', 'measured link gains, as CSV or K7, in place of path loss'),
  traceNodes,
  traceChannel: integerField("one of a K7 trace's channels (default: all, one after another)", 0, 1e6),
  traceReference: numberField(
    'power',
    'the value in the trace at which a link has the stated SNR (default: 0; -80 dBm in K7)',
    -300,
    300,
  ),
};

export type TraceChoice = ValuesOf<typeof TRACE_FIELDS>;

export function ignoredOfTrace({ trace }: TraceChoice): Ignored {
  return ignoring(['traceNodes', 'traceChannel', 'traceReference'], trace === undefined && 'there is no trace');
}
