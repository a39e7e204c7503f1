import { once } from 'node:events';
import type { Command } from 'commander';
import { type Address, addressText } from '../../hardware/net/address.js';
import { InputError } from '../../src/errors.js';
import { example, withFields } from '../flags/common.js';
import { addressField, isSupervised, optionsOfSupervisor, runRole } from '../process-role.js';

export function airCommand(program: Command): void {
  const command = program
    .command('air')
    .description("serve the virtual air that joins a testbed's radios")
    .argument('<file>', "the testbed's file")
    .addHelpText('after', example('coopwave air virtual.yaml --listen 127.0.0.1:7400'));
  withFields(command, 'Options:', { listen: addressField("where to listen (default: the file's air.address)") }).action(
    serve,
  );
}

function serve(path: string, flags: { listen?: Address }): Promise<void> {
  return runRole('air', async (signal, emit) => {
    const { readTestbed } = await import('../../testbed/settings-file.js');
    const { serveAir } = await import('../../hardware/air/air.js');
    const { air, token, warnings } = await readTestbed(path, optionsOfSupervisor().overrides);
    for (const text of isSupervised() ? [] : warnings) emit({ event: 'notice', text });
    if (!air) throw new InputError(`the nodes in ${path} have radios of their own, and need no virtual air`);
    const server = await serveAir(air, flags.listen ?? air.address, token, (text) => emit({ event: 'notice', text }));
    emit({ event: 'ready', address: addressText(server.address) });
    if (!signal.aborted) await once(signal, 'abort');
    await server.close();
  });
}
