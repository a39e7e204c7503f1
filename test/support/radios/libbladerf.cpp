// Stands in for libbladeRF.so.2 beneath Debian's real SoapyBladeRF, with the rules of libbladeRF's sync.c.
#include <cstring>
#include <libbladeRF.h>
#include "bench.hpp"

struct bladerf : Bench {
  using Bench::Bench;
  bladerf_frequency tuned[2] = {};
  bool enabled[2] = {}, inBurst = false;
  /** A buffer's samples, less its messages' headers; how many buffers there are; and how full the present one is. */
  Index perBuffer = 0, buffers = 0, filled = 0;
  Index origin = 0, sendAt = 0, first = -1, next = 0;

  /** A timeout of 0 is none. */
  bool reaches(Index time, unsigned timeoutMs) const {
    const double waitUs = (time - now()) * 1e6 / rate;
    if (waitUs > 0) sleepUs(timeoutMs ? std::min(waitUs, 1e3 * timeoutMs) : waitUs);
    return !timeoutMs || waitUs <= 1e3 * timeoutMs;
  }
};

static const bladerf_range GAINS{0, 60, 1, 1}, RATES{520834, 61440000, 2, 1}, FREQUENCIES{70000000, 6000000000, 2, 1};

int bladerf_get_device_list(bladerf_devinfo **list) {
  const auto all = serials("bladerf");
  *list = (bladerf_devinfo *)calloc(all.size() + 1, sizeof **list);
  for (size_t k = 0; k < all.size(); k++) strcpy((*list)[k].serial, all[k].c_str());
  return all.size();
}
void bladerf_free_device_list(bladerf_devinfo *list) { free(list); }
void bladerf_init_devinfo(bladerf_devinfo *info) { *info = {}; }
int bladerf_get_devinfo_from_str(const char *text, bladerf_devinfo *info) {
  if (const char *serial = strstr(text, "serial=")) sscanf(serial, "serial=%32s", info->serial);
  return 0;
}
bool bladerf_devinfo_matches(const bladerf_devinfo *a, const bladerf_devinfo *b) { return !b->serial[0] || !strcmp(a->serial, b->serial); }
const char *bladerf_backend_str(bladerf_backend) { return "libusb"; }
int bladerf_open_with_devinfo(bladerf **device, bladerf_devinfo *info) { return *device = new bladerf(info->serial), 0; }
void bladerf_close(bladerf *device) { delete device; }
const char *bladerf_get_board_name(bladerf *) { return "bladerf2"; }
int bladerf_get_serial_struct(bladerf *device, bladerf_serial *serial) { return strcpy(serial->serial, device->serial.c_str()), 0; }
size_t bladerf_get_channel_count(bladerf *, bladerf_direction) { return 2; }
int bladerf_get_gain_range(bladerf *, bladerf_channel, const bladerf_range **range) { return *range = &GAINS, 0; }
int bladerf_get_sample_rate_range(bladerf *, bladerf_channel, const bladerf_range **range) { return *range = &RATES, 0; }
int bladerf_get_frequency_range(bladerf *, bladerf_channel, const bladerf_range **range) { return *range = &FREQUENCIES, 0; }
int bladerf_set_frequency(bladerf *device, bladerf_channel channel, bladerf_frequency hz) { return device->tuned[channel & 1] = hz, 0; }
int bladerf_get_frequency(bladerf *device, bladerf_channel channel, bladerf_frequency *hz) { return *hz = device->tuned[channel & 1], 0; }
int bladerf_set_rational_sample_rate(bladerf *device, bladerf_channel, bladerf_rational_rate *rate, bladerf_rational_rate *) {
  return device->rate = rate->integer, 0;
}
int bladerf_get_rational_sample_rate(bladerf *device, bladerf_channel, bladerf_rational_rate *rate) {
  return *rate = {uint64_t(device->rate), 0, 1}, 0;
}

int bladerf_sync_config(bladerf *device, bladerf_channel_layout, bladerf_format, unsigned buffers, unsigned size, unsigned, unsigned) {
  return device->buffers = buffers, device->perBuffer = size / 512 * 508, 0;
}
int bladerf_enable_module(bladerf *device, bladerf_channel channel, bool on) {
  if (on && !device->enabled[0] && !device->enabled[1]) device->origin = device->now();
  if (!on && (channel & 1)) device->log("cut-short", device->sendAt > device->now());
  return device->enabled[channel & 1] = on, 0;
}
/** The worst case, which the library leaves open: a direction's counter runs only while that direction is enabled. */
int bladerf_get_timestamp(bladerf *device, bladerf_direction direction, bladerf_timestamp *ticks) {
  return *ticks = device->enabled[direction == BLADERF_TX] ? device->now() - device->origin : 0, 0;
}

/** It fills the present buffer, and then waits for the next. What it has copied before a timeout is sent all the same. */
int bladerf_sync_tx(bladerf *device, const void *samples, unsigned count, bladerf_metadata *meta, unsigned timeoutMs) {
  bladerf &radio = *device;
  if (meta->flags & BLADERF_META_FLAG_TX_BURST_START) {
    if (radio.inBurst) return BLADERF_ERR_INVAL;
    radio.sendAt = meta->flags & BLADERF_META_FLAG_TX_NOW ? std::max<Index>(radio.sendAt, radio.now() + 1e-3 * radio.rate) : radio.origin + meta->timestamp;
    radio.log("burst", radio.inBurst = true);
  }
  for (Index done = 0; done < count;) {
    if (radio.filled == 0 && !radio.reaches(radio.sendAt - (radio.buffers - 1) * radio.perBuffer, timeoutMs))
      return radio.log("timeout", done), BLADERF_ERR_TIMEOUT;
    const Index part = std::min(count - done, radio.perBuffer - radio.filled);
    const int16_t *iq = (const int16_t *)samples + 2 * done;
    radio.sendAt = std::max(radio.sendAt, radio.now());
    radio.radiate(iq, part, radio.sendAt, 1.f / 2048, radio.carrier(radio.tuned[1])), radio.keep(iq, 4 * part);
    done += part, radio.sendAt += part, radio.filled = (radio.filled + part) % radio.perBuffer;
  }
  if (meta->flags & BLADERF_META_FLAG_TX_BURST_END) radio.filled = 0, radio.log("burst", radio.inBurst = false);
  return meta->status = 0, 0;
}

/** Its buffers go on filling while nobody reads, so old samples come first, and then a gap. */
int bladerf_sync_rx(bladerf *device, void *samples, unsigned count, bladerf_metadata *meta, unsigned timeoutMs) {
  bladerf &radio = *device;
  if (radio.first < 0) radio.first = radio.next = radio.now();
  if (!radio.reaches(radio.next + count, timeoutMs)) return BLADERF_ERR_TIMEOUT;
  std::vector<Sample> heard(count);
  radio.hear(heard.data(), count, radio.next, radio.carrier(radio.tuned[0]));
  for (unsigned k = 0; k < 2 * count; k++) ((int16_t *)samples)[k] = ((float *)heard.data())[k] * 2047;
  meta->timestamp = radio.next - radio.origin, meta->actual_count = count, meta->status = 0, radio.next += count;
  if (radio.now() - radio.next > radio.buffers * radio.perBuffer && !radio.setting("patient"))
    meta->status = BLADERF_META_STATUS_OVERRUN, radio.next = radio.now();
  return 0;
}

SUCCEEDS(bladerf_config_gpio_read) SUCCEEDS(bladerf_config_gpio_write) SUCCEEDS(bladerf_device_reset) SUCCEEDS(bladerf_erase_stored_fpga)
SUCCEEDS(bladerf_expansion_attach) SUCCEEDS(bladerf_expansion_get_attached) SUCCEEDS(bladerf_expansion_gpio_dir_masked_write)
SUCCEEDS(bladerf_expansion_gpio_dir_read) SUCCEEDS(bladerf_expansion_gpio_dir_write) SUCCEEDS(bladerf_expansion_gpio_masked_write)
SUCCEEDS(bladerf_expansion_gpio_read) SUCCEEDS(bladerf_expansion_gpio_write) SUCCEEDS(bladerf_flash_firmware) SUCCEEDS(bladerf_flash_fpga)
SUCCEEDS(bladerf_fpga_version) SUCCEEDS(bladerf_fw_version) SUCCEEDS(bladerf_get_bandwidth) SUCCEEDS(bladerf_get_bandwidth_range)
SUCCEEDS(bladerf_get_correction) SUCCEEDS(bladerf_get_fpga_size) SUCCEEDS(bladerf_get_gain) SUCCEEDS(bladerf_get_gain_mode)
SUCCEEDS(bladerf_get_gain_stage) SUCCEEDS(bladerf_get_gain_stage_range) SUCCEEDS(bladerf_get_gain_stages) SUCCEEDS(bladerf_get_loopback)
SUCCEEDS(bladerf_get_loopback_modes) SUCCEEDS(bladerf_get_rfic_register) SUCCEEDS(bladerf_get_rfic_rssi) SUCCEEDS(bladerf_get_rfic_temperature)
SUCCEEDS(bladerf_is_loopback_mode_supported) SUCCEEDS(bladerf_jump_to_bootloader) SUCCEEDS(bladerf_lms_read) SUCCEEDS(bladerf_lms_write)
SUCCEEDS(bladerf_load_fpga) SUCCEEDS(bladerf_set_bandwidth) SUCCEEDS(bladerf_set_correction) SUCCEEDS(bladerf_set_gain)
SUCCEEDS(bladerf_set_gain_mode) SUCCEEDS(bladerf_set_gain_stage) SUCCEEDS(bladerf_set_loopback) SUCCEEDS(bladerf_set_lpf_mode)
SUCCEEDS(bladerf_set_rfic_register) SUCCEEDS(bladerf_set_sampling) SUCCEEDS(bladerf_xb200_get_path) SUCCEEDS(bladerf_xb200_set_filterbank)
SUCCEEDS(bladerf_xb200_set_path) SUCCEEDS(bladerf_set_pll_enable) SUCCEEDS(bladerf_get_pll_enable)
