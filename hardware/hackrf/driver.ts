import { InputError } from '../../src/errors.js';
import type { Device, DeviceEvents, Findings } from '../native/device.js';
import { retrying } from '../native/retry.js';
import type { RadioName } from '../radio-name.js';
import { HACKRF_RATE, type RadioSettings } from '../radio-settings.js';
import { chosen, type Handle, type Plugged, withPlugged } from './bus.js';
import { HackrfDevice } from './device.js';
import { GAIN_CALLS, LEAST_API, loadLibhackrf, UPDATE_FIRMWARE } from './library.js';
import { type HackrfSettings, hackrfSettings } from './settings.js';

/** Seconds without samples after which the radio itself stops sending, should this process die. */
const UNDERRUN_LIMIT = 0.25;

function oldFirmware({ api, firmware }: Handle): string | undefined {
  if (api >= LEAST_API) return undefined;
  return `its firmware (${firmware}) cannot count lost samples, nor stop sending if this program dies; ${UPDATE_FIRMWARE}`;
}

async function hasClockInput({ call }: Handle): Promise<boolean> {
  const detected = [0];
  await call('get_clkin_status', detected);
  return detected[0] !== 0;
}

/** The radio takes a clock at CLKIN whenever there is one, so the setting can only be checked. */
async function requireUsable(handle: Handle, { transmit, clock }: RadioSettings): Promise<void> {
  const old = oldFirmware(handle);
  if (old && (transmit || clock)) throw new InputError(old);
  if (!clock || (await hasClockInput(handle)) === (clock === 'external')) return;
  throw new InputError(
    clock === 'external'
      ? 'it finds no clock at CLKIN; connect a 10 MHz, 3.3 V square wave'
      : 'it has a clock at CLKIN, and always prefers that; disconnect it',
  );
}

async function configure({ call, api }: Handle, settings: HackrfSettings): Promise<void> {
  await call('set_sample_rate', settings.sampleRate);
  // Setting the rate has reset the filter.
  await call('set_baseband_filter_bandwidth', settings.bandwidth);
  await call('set_freq', settings.frequency);
  for (const { name, db } of settings.gains) await call(GAIN_CALLS[name], db);
  if (api < LEAST_API) return;
  await call('set_tx_underrun_limit', Math.round(2 * UNDERRUN_LIMIT * settings.sampleRate));
  // These two outlast the program that set them.
  await call('set_rx_overrun_limit', 0);
  await call('set_hw_sync_mode', 0);
}

export async function open(name: RadioName, given: RadioSettings, events: DeviceEvents): Promise<Device> {
  const settings = hackrfSettings(name, given);
  let handle: Handle | undefined;
  try {
    const library = loadLibhackrf();
    let anyHidden = false;
    const attempt = (): Promise<Handle> =>
      withPlugged(library, (plugged) => {
        anyHidden = plugged.some(({ serial }) => !serial);
        return chosen(plugged, name.args).open();
      });
    // On Windows, another program's search can also keep it from opening.
    handle = await retrying(attempt, () => anyHidden || process.platform === 'win32');
    await requireUsable(handle, given);
    await configure(handle, settings);
  } catch (error) {
    await handle?.call('close').catch(() => {});
    throw error instanceof InputError ? new InputError(`cannot use ${name.text} because ${error.message}`) : error;
  }
  const old = oldFirmware(handle);
  if (old) events.notice(`${name.text} is used, but ${old}`);
  if (settings.sampleRate < HACKRF_RATE)
    events.notice('below 8 MS/s a HackRF aliases, so strong neighbours may get in');
  const inUse = settings.gains.filter((gain) => (gain.name === 'txGain' ? given.transmit : given.receive !== false));
  return new HackrfDevice(handle, settings, inUse, events);
}

async function described({ serial, open }: Plugged, index: number): Promise<Findings['radios'][number]> {
  const name = `hackrf:${serial ?? `#${index + 1}`}`;
  let handle: Handle | undefined;
  try {
    handle = await open();
    const problem = oldFirmware(handle);
    const clock = !problem && (await hasClockInput(handle)) ? ', with a clock at CLKIN' : '';
    return { name, description: `${handle.board}, firmware ${handle.firmware}${clock}`, problem };
  } catch (error) {
    return { name, description: 'HackRF', problem: (error as Error).message };
  } finally {
    await handle?.call('close').catch(() => {});
  }
}

export async function find(): Promise<Findings> {
  const library = loadLibhackrf();
  const radios: Findings['radios'][number][] = [];
  const problems = await withPlugged(library, async (plugged) => {
    for (const [index, each] of plugged.entries()) radios.push(await described(each, index));
    return [];
  }).catch(({ message }: Error) => [message]);
  return { library: `libhackrf ${library.release}`, radios, problems };
}
