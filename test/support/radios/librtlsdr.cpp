// Stands in for librtlsdr.so.0 beneath Debian's real SoapyRTLSDR. The setting "serial" replaces a radio's own.
#include <cstring>
#include <rtl-sdr.h>
#include "bench.hpp"

struct rtlsdr_dev : Bench {
  using Bench::Bench;
  uint32_t tuned = 0;
  std::atomic<bool> cancelled{false};
};

static std::string serialOf(const std::string &name) {
  const int stated = Bench(name).setting("serial");
  return stated ? std::to_string(stated) : name;
}

uint32_t rtlsdr_get_device_count() { return serials("rtlsdr").size(); }
const char *rtlsdr_get_device_name(uint32_t) { return "Generic RTL2832U OEM"; }
int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial) {
  return strcpy(maker, "Realtek"), strcpy(product, "RTL2838UHIDIR"), strcpy(serial, serialOf(serials("rtlsdr")[index]).c_str()), 0;
}
int rtlsdr_get_index_by_serial(const char *serial) {
  for (uint32_t k = 0; k < rtlsdr_get_device_count(); k++)
    if (serialOf(serials("rtlsdr")[k]) == serial) return k;
  return -3;
}
int rtlsdr_open(rtlsdr_dev_t **device, uint32_t index) { return *device = new rtlsdr_dev(serials("rtlsdr")[index]), 0; }
int rtlsdr_close(rtlsdr_dev_t *device) { return delete device, 0; }
int rtlsdr_set_center_freq(rtlsdr_dev_t *device, uint32_t hz) { return device->tuned = hz, 0; }
uint32_t rtlsdr_get_center_freq(rtlsdr_dev_t *device) { return device->tuned; }
int rtlsdr_set_sample_rate(rtlsdr_dev_t *device, uint32_t rate) { return device->rate = rate, 0; }
uint32_t rtlsdr_get_sample_rate(rtlsdr_dev_t *device) { return device->rate; }
rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t *) { return RTLSDR_TUNER_R820T; }
int rtlsdr_get_tuner_gains(rtlsdr_dev_t *, int *tenths) { return tenths && (tenths[0] = 0, tenths[1] = 496), 2; }
int rtlsdr_reset_buffer(rtlsdr_dev_t *device) { return device->cancelled = false, 0; }
int rtlsdr_cancel_async(rtlsdr_dev_t *device) { return device->cancelled = true, 0; }

/** With the setting "rush", that many buffers come at once after the eighth, which overflows the module's ring. */
int rtlsdr_read_async(rtlsdr_dev_t *device, rtlsdr_read_async_cb_t callback, void *context, uint32_t, uint32_t length) {
  std::vector<unsigned char> bytes(length);
  std::vector<Sample> heard(length / 2);
  for (Index next = device->now(), count = 0; !device->cancelled; next += length / 2, count++) {
    while (device->now() < next + length / 2 && !device->cancelled) sleepUs(1000);
    if (!device->playBack(bytes.data(), length, count * length)) {
      device->hear(heard.data(), heard.size(), next, device->carrier(device->tuned));
      for (uint32_t k = 0; k < length; k++) bytes[k] = std::min(((float *)heard.data())[k] * 128 + 128, 255.f);
    }
    for (int k = 0; k <= (count == 8 ? device->setting("rush") : 0); k++) callback(bytes.data(), length, context);
  }
  return 0;
}

SUCCEEDS(rtlsdr_get_freq_correction) SUCCEEDS(rtlsdr_get_tuner_gain) SUCCEEDS(rtlsdr_set_agc_mode) SUCCEEDS(rtlsdr_set_bias_tee)
SUCCEEDS(rtlsdr_set_direct_sampling) SUCCEEDS(rtlsdr_set_freq_correction) SUCCEEDS(rtlsdr_set_offset_tuning)
SUCCEEDS(rtlsdr_set_testmode) SUCCEEDS(rtlsdr_set_tuner_bandwidth) SUCCEEDS(rtlsdr_set_tuner_gain)
SUCCEEDS(rtlsdr_set_tuner_gain_mode) SUCCEEDS(rtlsdr_set_tuner_if_gain)
