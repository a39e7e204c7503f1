import { Option } from 'commander';
import { type Address, ANY_PORT, addressText, parseAddress } from '../../hardware/net/address.js';
import { InputError } from '../../src/errors.js';

export interface DashboardFlags {
  readonly dashboard?: Address;
}

export function dashboardFlag(): Option {
  return new Option('--dashboard [host:port]', 'serve a live web page; a bare port is on loopback')
    .preset(addressText(ANY_PORT))
    .argParser((text) => {
      try {
        return parseAddress(text);
      } catch (error) {
        throw new InputError(`--dashboard's address ${(error as Error).message}; with none, put --dashboard last`);
      }
    });
}
