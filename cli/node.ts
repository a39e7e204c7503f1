import type { Command } from 'commander';
import type { NodeContext } from '../flowgraphs/nodes/context.js';
import type { NodeSettings, Testbed } from '../flowgraphs/testbed.js';
import type { Address } from '../hardware/net/address.js';
import type { RadioControls } from '../hardware/radio-settings.js';
import { InputError } from '../src/errors.js';
import { example, user, withFields } from './flags.js';
import { FELL_SHORT } from './print.js';
import { addressField, runRole } from './process-role.js';
import { withRadioFlags } from './radio-flags.js';

interface NodeFlags extends RadioControls {
  readonly radio?: string;
  readonly transmit?: boolean;
  readonly user1?: string;
  readonly user2?: string;
  readonly user?: 1 | 2;
  readonly out?: string[];
  readonly record?: string;
  readonly air?: Address;
  readonly control?: Address;
}

export function nodeCommand(program: Command): void {
  const command = program
    .command('node')
    .description('run one node of a testbed on its radio')
    .argument('<role>', 'bs, relay or user; or a node of the file by name: user1, user2, users')
    .argument('<file>', "the testbed's file")
    .option('--user1 <source>', "for bs: user 1's data, as a file, a pipe, - or udp://HOST:PORT")
    .option('--user2 <source>', "for bs: user 2's")
    .option('--user <1|2>', 'for user: which one, unless one radio hosts both', user)
    .option(
      '--out <target>',
      'for user: where its data goes; twice on a radio that hosts both',
      (target: string, earlier: string[] = []) => [...earlier, target],
    )
    .option('--record <capture>', 'save all that it hears, as SigMF')
    .option('--radio <name>', "its radio, if not the file's")
    .addHelpText('after', example('coopwave node user lab.yaml --user 1 --out received.bin --record user1.sigmf-meta'));
  const fields = {
    air: addressField("the air's address (default: the file's)"),
    control: addressField("the base station's (default: the file's)"),
  };
  withRadioFlags(withFields(command, 'Options:', fields), { listens: true, sends: true, byFile: true }).action(runNode);
}

function nodeFor(role: string, { nodes }: Testbed, flags: NodeFlags): NodeSettings {
  const hosted = (node: NodeSettings): boolean =>
    flags.user === undefined ? node.users.length === 2 : node.users.includes(flags.user);
  const node = nodes.find((each) => (role === 'user' ? hosted(each) : each.name === role));
  if (!node) {
    throw new InputError(
      role === 'user'
        ? 'say which user with --user 1 or --user 2'
        : `this testbed's nodes are ${nodes.map(({ name }) => name).join(', ')}, not ${role}`,
    );
  }
  const isBs = node.name === 'bs';
  if ([flags.user1, flags.user2].some((source) => (source !== undefined) !== isBs)) {
    throw new InputError(isBs ? 'bs needs --user1 and --user2' : '--user1 and --user2 are for bs; a user takes --out');
  }
  if (new Set(flags.out).size !== node.users.length || (flags.out?.length ?? 0) !== node.users.length) {
    throw new InputError(
      `${node.name} takes ${['no --out', 'one --out', "two different --out, user 1's first"][node.users.length]}`,
    );
  }
  if (isBs && flags.record !== undefined)
    throw new InputError('bs never listens, so it has nothing to record; record at another node');
  return node;
}

function withFlags(testbed: Testbed, node: NodeSettings, flags: NodeFlags): Testbed {
  const { control = testbed.control, transmit = testbed.transmit } = flags;
  const air = testbed.air && !node.radio ? { ...testbed.air, address: flags.air ?? testbed.air.address } : undefined;
  const unknown = air?.address.port === 0 ? 'air' : control?.port === 0 && node.name !== 'bs' ? 'control' : undefined;
  if (unknown)
    throw new InputError(
      `the file leaves the ${unknown} port open, so pass --${unknown} HOST:PORT as ${unknown === 'air' ? 'air' : 'bs'} printed it, or fix a port in the file`,
    );
  return { ...testbed, control, transmit, air };
}

function runNode(role: string, path: string, flags: NodeFlags): Promise<void> {
  return runRole(role, async (signal, emit) => {
    const { runBaseStation } = await import('../flowgraphs/nodes/base-station.js');
    const { runListeningNode } = await import('../flowgraphs/nodes/listening-node.js');
    const { linkOf, openNodeRadio, requireLeave } = await import('../flowgraphs/nodes/node-radio.js');
    const { openOutlet } = await import('../flowgraphs/nodes/outlet.js');
    const { readTestbed } = await import('../flowgraphs/testbed-file.js');
    const { requireRadio } = await import('../hardware/radio-name.js');

    const stated = await readTestbed(path);
    const named = nodeFor(role.toLowerCase(), stated, flags);
    const radio = flags.radio === undefined ? named.radio : requireRadio(flags.radio);
    const node = { ...named, radio, controls: { ...named.controls, ...flags } };
    requireLeave({ ...stated, transmit: flags.transmit ?? stated.transmit }, node);
    const testbed = { ...withFlags(stated, node, flags), link: linkOf(stated, node) };
    const onNotice = (text: string): void => emit({ event: 'notice', text });
    const context: NodeContext = {
      ...{ testbed, node, signal, emit },
      openRadio: () => openNodeRadio(testbed, node, { signal, onNotice, record: flags.record, inputs: [path] }),
    };
    const { user1 = '', user2 = '', out = [] } = flags;
    const whole =
      node.name === 'bs'
        ? await runBaseStation(context, [user1, user2])
        : await runListeningNode(
            context,
            out.map((name) => openOutlet(name, [path])),
          );
    if (!whole) process.exitCode = FELL_SHORT;
  });
}
