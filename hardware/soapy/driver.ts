import { basename } from 'node:path';
import { InputError } from '../../src/errors.js';
import type { Device, DeviceEvents, Findings } from '../native/device.js';
import type { RadioName } from '../radio-name.js';
import { type RadioSettings, requireFrequency } from '../radio-settings.js';
import { configure, gainOf } from './configure.js';
import { type Kwargs, loadSoapy, RX, type Soapy, type SoapyDevice, TX } from './library.js';
import { broken, ReceiveStream, SendStream } from './streams.js';

/** Searches that stay on USB. Those of other drivers, and UHD's for its other radios, broadcast on the network. */
const LOCAL_SEARCHES = ['driver=uhd,type=b200', 'driver=lime', 'driver=bladerf', 'driver=rtlsdr', 'driver=airspy'];
const USRP_MODULE = 'apt install soapysdr-module-uhd';

const driverIn = (args: string): string | undefined => /(?:^|,)\s*driver\s*=\s*([^,\s]+)\s*(?:,|$)/.exec(args)?.[1];

function argsOf({ kind, args, text }: RadioName): string {
  if (kind === 'usrp' && !driverIn(args)) return ['driver=uhd', args].filter(Boolean).join(',');
  if (driverIn(args)) return args;
  throw new InputError(
    `${text} must name its driver, such as soapy:driver=lime, or else every module would search, some on the network`,
  );
}

function moduleNames(soapy: Soapy): string[] {
  return soapy.modules().map((path) => basename(path).replace(/^lib|(Support)?\.\w+$/g, ''));
}

function nameOf({ driver, serial }: Kwargs): string {
  const selector = serial ? [`serial=${serial}`] : [];
  return driver === 'uhd' ? `usrp:${selector.join()}` : `soapy:${[`driver=${driver}`, ...selector].join()}`;
}

function make(soapy: Soapy, args: string): SoapyDevice {
  const found = soapy.enumerate(args);
  if (found.length > 1) throw new InputError(`it could be any of ${found.map(nameOf).join(', ')}; name one`);
  try {
    return soapy.make(args);
  } catch (error) {
    const { message } = error as Error;
    if (found.length > 0)
      throw new InputError(`it cannot be opened (${message}); close any other program that uses it`);
    const install = driverIn(args) === 'uhd' ? USRP_MODULE : 'soapysdr-module-...';
    throw new InputError(
      `it was not found (${message}); check that it is plugged in, that no other program has it, and that its module ` +
        `is installed (${install}; now there are: ${moduleNames(soapy).join(', ') || 'none'})`,
    );
  }
}

function timeOf(device: SoapyDevice): number {
  try {
    return Number(device.call('getHardwareTime', '')) / 1e9;
  } catch (error) {
    throw broken((error as Error).message);
  }
}

function streaming(
  device: SoapyDevice,
  directions: readonly number[],
  settings: RadioSettings,
  events: DeviceEvents,
): Device {
  const { sampleRate } = settings;
  const receiver = directions.includes(RX) ? new ReceiveStream(device, RX, sampleRate) : undefined;
  const sender = directions.includes(TX) ? new SendStream(device, TX, sampleRate) : undefined;
  const timed = device.call<boolean>('hasHardwareTime', '') && device.call<boolean>('getFullDuplex', directions[0], 0);
  let reception: { stop: AbortController; ended: Promise<void> } | undefined;
  let clock = { offset: 0, readAt: Number.NEGATIVE_INFINITY };
  // Reading the radio's clock is a round trip over USB, so between readings ours stands in.
  const now = (): number => {
    const wall = performance.now() / 1000;
    if (timed && wall - clock.readAt > 1) clock = { offset: timeOf(device) - wall, readAt: wall };
    return wall + clock.offset;
  };
  const stopReceiving = async (): Promise<void> => {
    reception?.stop.abort();
    await reception?.ended;
  };
  return {
    ...{ timed, now, stopReceiving },
    gains: directions.map((direction) => gainOf(device, direction, settings)),
    async setGain(name, db) {
      device.call('setGain', name === 'txGain' ? TX : RX, 0, db);
    },
    async startReceiving(queue) {
      if (!receiver) throw new InputError('this radio was opened only to send; leave receive: false out');
      const stop = new AbortController();
      reception = { stop, ended: receiver.run(queue, stop.signal).catch(events.fail) };
    },
    async send(queue, at) {
      if (!sender) throw new InputError('this radio was opened only to receive');
      return sender.send(queue, at, at === undefined ? 0 : at - now());
    },
    async close() {
      await stopReceiving();
      try {
        sender?.close();
        receiver?.close();
      } finally {
        device.call('unmake');
      }
    },
  };
}

export async function open(name: RadioName, settings: RadioSettings, events: DeviceEvents): Promise<Device> {
  const args = argsOf(name);
  const frequency = requireFrequency(name, settings);
  if (settings.transmit && driverIn(args) === 'hackrf')
    throw new InputError('SoapyHackRF drops short bursts and reports them as sent; send with hackrf: instead');
  const directions = [
    ...(settings.transmit ? [TX] : []),
    ...(settings.transmit && settings.receive === false ? [] : [RX]),
  ];
  let device: SoapyDevice | undefined;
  try {
    device = make(loadSoapy(), args);
    await configure(device, directions, settings, frequency);
    return streaming(device, directions, settings, events);
  } catch (error) {
    device?.call('unmake');
    const { message } = error as Error;
    throw new InputError(
      `cannot use ${name.text} because ${error instanceof InputError ? message : `its module says: ${message}`}`,
    );
  }
}

/** A bare `soapy:` stands for every search that stays on this computer. */
export async function find(name: RadioName): Promise<Findings> {
  const searches = name.kind === 'soapy' && name.args === '' ? LOCAL_SEARCHES : [argsOf(name)];
  const soapy = loadSoapy();
  const modules = moduleNames(soapy);
  return {
    library: `SoapySDR ${soapy.version}${modules.length > 0 ? `, with the modules ${modules.join(', ')}` : ''}`,
    radios: searches
      .flatMap((args) => soapy.enumerate(args))
      .map((found) => ({ name: nameOf(found), description: found.label ?? found.product ?? found.driver })),
    problems: modules.length > 0 ? [] : [`SoapySDR has no modules; install your radio's (for a USRP: ${USRP_MODULE})`],
  };
}
