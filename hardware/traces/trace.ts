// From a trace's rows to the gains among a scheme's nodes.
import { linkName, type Trace } from '../../src/channel/trace.js';
import type { TraceChoice } from '../../src/channel/trace-fields.js';
import { InputError } from '../../src/errors.js';
import type { Row, Rows } from './rows.js';

/** In dBm: the middle of the range in which IEEE 802.15.4 radios work. */
const K7_REFERENCE = -80;
/** A row has the time of the first packet that was heard, so those of one transmission differ by up to its length. */
const K7_SPAN_SECONDS = 60;

/** The trace's name for each of `nodes`. */
function namesIn({ trace, traceNodes }: TraceChoice, nodes: readonly string[], known: ReadonlySet<string>): string[] {
  const given = new Map(traceNodes?.split(',').map((pair) => pair.split('=') as [string, string]));
  // A relay may stay in the list while other schemes are tried.
  const unknown = [...given.keys()].find((node) => node !== 'relay' && !nodes.includes(node));
  if (unknown) throw new InputError(`trace-nodes names ${unknown}, but the nodes are ${nodes.join(', ')}`);
  const names = nodes.map((node) => (given.get(node) ?? node).normalize('NFKC').toLowerCase());
  const missing = names.findIndex((name) => !known.has(name));
  if (missing >= 0) {
    const some = [...known].slice(0, 8).map((name) => name.slice(0, 40));
    throw new InputError(
      `${trace} has no node ${names[missing]}; say in trace-nodes which of its nodes (${some.join(', ')} ...) is ${nodes[missing]}`,
    );
  }
  if (new Set(names).size < names.length)
    throw new InputError('trace-nodes puts two nodes in one place; give each its own');
  return names;
}

function channelsIn(rows: readonly Row[], { trace, traceChannel }: TraceChoice): (number | undefined)[] {
  const all = [...new Set(rows.flatMap(({ channel }) => channel ?? []))].sort((a, b) => a - b);
  if (traceChannel === undefined) return all.length > 0 ? all : [undefined];
  if (all.includes(traceChannel)) return [traceChannel];
  const remedy = all.length > 0 ? `choose trace-channel from ${all[0]} to ${all.at(-1)}` : 'leave trace-channel out';
  throw new InputError(`${trace} has no channel ${traceChannel}; ${remedy}`);
}

/** A K7 sender's rows on one channel, in groups: one for each time that it sent its packets. */
function transmissionsIn(rows: readonly Row[]): Row[][] {
  const [all, latest] = [[] as Row[][], new Map<string, Row[]>()];
  for (const row of rows) {
    const key = `${row.from} ${row.channel}`;
    const group = latest.get(key);
    if (group && row.seconds - group[0].seconds <= K7_SPAN_SECONDS && !group.some(({ to }) => to === row.to))
      group.push(row);
    else all.push(latest.set(key, [row]).get(key) as Row[]);
  }
  return all;
}

/** K7 has rows only for those that heard a transmission. A link that has rows for other ones was blocked for this one. */
function withBlockedLinks(rows: readonly Row[], names: readonly string[]): Row[] {
  const heard = new Set(rows.map(({ from, to }) => linkName(from, to)));
  return transmissionsIn(rows).flatMap((group) =>
    names
      .filter((to) => heard.has(linkName(group[0].from, to)))
      .map((to) => ({ ...group[0], to, db: group.find((row) => row.to === to)?.db ?? Number.NEGATIVE_INFINITY })),
  );
}

/** `onWarning` hears of links that have no rows either way. */
export function traceOf(
  { rows, isK7 }: Rows,
  choice: TraceChoice,
  nodes: readonly string[],
  onWarning?: (text: string) => void,
): Trace {
  const known = new Set(rows.flatMap(({ from, to }) => [from, to]));
  const names = namesIn(choice, nodes, known);
  const stranger = !choice.traceNodes && [...known].find((name) => name !== 'relay' && !names.includes(name));
  if (stranger)
    onWarning?.(`${choice.trace} has rows of ${stranger.slice(0, 40)}, which is no node here, so they are left out`);
  const sent = rows.filter(({ from }) => names.includes(from));
  const own = isK7 ? withBlockedLinks(sent, names) : sent.filter(({ to }) => names.includes(to));
  const [start, instants] = [rows[0].seconds, new Set(rows.map(({ seconds }) => seconds)).size];
  const period = (((rows.at(-1) as Row).seconds - start) * instants) / (instants - 1) || 1;
  const { traceReference = isK7 ? K7_REFERENCE : 0 } = choice;
  const channels = channelsIn(rows, choice);
  const links = new Map<string, { times: number[]; gainsDb: number[] }>();
  for (const [place, wanted] of channels.entries()) {
    const begun = new Set<string>();
    for (const { from, to, channel = wanted, seconds, db } of own) {
      if (channel !== wanted) continue;
      const name = linkName(nodes[names.indexOf(from)], nodes[names.indexOf(to)]);
      const series = links.get(name) ?? { times: [], gainsDb: [] };
      series.times.push(place * period + (begun.has(name) ? seconds - start : 0));
      series.gainsDb.push(db - traceReference);
      links.set(name, series);
      begun.add(name);
    }
  }
  const hasRows = (a: string, b: string): boolean => links.has(linkName(a, b)) || links.has(linkName(b, a));
  const blocked = nodes.flatMap((a, k) => nodes.slice(k + 1).flatMap((b) => (hasRows(a, b) ? [] : `${a}-${b}`)));
  if (blocked.length > 0) onWarning?.(`${choice.trace} has no rows for ${blocked.join(', ')}, so nothing passes there`);
  return { links, seconds: channels.length * period };
}
