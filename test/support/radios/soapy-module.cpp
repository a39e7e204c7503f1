// A module for the real SoapySDR. Under the driver name "uhd" its radios are timed and full duplex, like a B200. Under
// "plain" they are half duplex, with neither time nor status reports. Reads and writes are partial, and overwrite the flags.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>
#include <deque>
#include <utility>
#include "bench.hpp"

using namespace SoapySDR;
using Names = std::vector<std::string>;

class Simulated : public Device {
  static constexpr Index MTU = 2040, MOST_WRITTEN = 1500;
  mutable Bench bench;
  const bool timed;
  double tuned[2] = {};
  std::string clock = "internal";
  int64_t offsetNs = -nowNs() + 1'000'000'000'000;
  Index first = 0, next = 0, sendAt = 0;
  Index leftOver = -1;
  bool receiving = false, inBurst = false, late = false;
  struct Report { Index due; int status, flags; };
  std::deque<Report> reports;

  static std::string named(const char *what, int direction) { return (direction == SOAPY_SDR_TX ? "tx-" : "rx-") + std::string(what); }
  Index buffer() const { return bench.setting("buffer", 0.2) * bench.rate; }
  double carrier(int direction) const { return clock == "external" ? tuned[direction] : bench.carrier(tuned[direction]); }
  bool reaches(Index time, long timeoutUs) const {
    const long waitUs = std::min<double>(timeoutUs, (time - bench.now()) * 1e6 / bench.rate + 1);
    if (waitUs > 0) sleepUs(waitUs);
    return bench.now() >= time;
  }
  void requirePlugged() const { if (!bench.plugged()) throw std::runtime_error("usb transfer status: LIBUSB_TRANSFER_NO_DEVICE"); }

 public:
  Simulated(const std::string &serial, bool timed) : bench(serial), timed(timed) {
    if (!bench.claim()) throw std::runtime_error("usb claim interface: LIBUSB_ERROR_BUSY");
  }
  ~Simulated() { bench.fallSilent(), bench.log("closed", !inBurst); }

  size_t getNumChannels(int direction) const override { return direction == SOAPY_SDR_RX || !bench.setting("receive-only"); }
  bool getFullDuplex(int, size_t) const override { return timed; }
  Names listAntennas(int direction, size_t) const override { return direction == SOAPY_SDR_TX ? Names{"TX/RX"} : Names{"TX/RX", "RX2"}; }
  void setAntenna(int direction, size_t, const std::string &name) override { bench.log(named("antenna-", direction) + name, 1); }
  Range getGainRange(int direction, size_t) const override { return {0, direction == SOAPY_SDR_TX ? 89.75 : 76}; }
  void setGain(int direction, size_t, double gain) override { bench.log(named("gain", direction), gain); }
  RangeList getFrequencyRange(int, size_t) const override { return {{70e6, 6e9}}; }
  void setFrequency(int direction, size_t, double hz, const Kwargs &) override { bench.log(named("frequency", direction), tuned[direction] = hz); }
  double getFrequency(int direction, size_t) const override { return tuned[direction]; }
  RangeList getSampleRateRange(int, size_t) const override {
    return timed ? RangeList{{2e6, 2e6}, {4e6, 4e6}, {8e6, 8e6}, {16e6, 16e6}} : RangeList{{2e5, 61.44e6}};
  }
  void setSampleRate(int, size_t, double rate) override { bench.log("rate", bench.rate = std::round(rate / 1000) * 1000); }
  double getSampleRate(int, size_t) const override { return bench.rate; }

  Names listClockSources() const override { return timed ? Names{"internal", "external"} : Names{}; }
  void setClockSource(const std::string &source) override { bench.log("clock-" + (clock = source), 1); }
  Names listTimeSources() const override { return listClockSources(); }
  Names listSensors() const override { return {"ref_locked"}; }
  std::string readSensor(const std::string &) const override { return bench.setting("reference") ? "true" : "false"; }
  bool hasHardwareTime(const std::string &) const override { return timed; }
  long long getHardwareTime(const std::string &what) const override {
    requirePlugged();
    if (what != "PPS") return nowNs() + offsetNs;
    return bench.setting("reference") ? nowNs() / 1'000'000'000 * 1'000'000'000 + offsetNs : 0;
  }
  void setHardwareTime(long long timeNs, const std::string &what) override {
    offsetNs = timeNs - (what == "PPS" ? (nowNs() / 1'000'000'000 + 1) * 1'000'000'000 : nowNs());
  }

  Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &, const Kwargs &) override {
    if (format != "CF32") throw std::runtime_error("only CF32");
    return (Stream *)&tuned[direction];
  }
  size_t getStreamMTU(Stream *) const override { return MTU; }
  int activateStream(Stream *stream, int, long long, size_t) override {
    if (stream == (Stream *)&tuned[SOAPY_SDR_RX]) return receiving = true, first = next = bench.now(), 0;
    return receiving && !timed ? SOAPY_SDR_STREAM_ERROR : 0;
  }
  int deactivateStream(Stream *stream, int, long long) override {
    if (stream == (Stream *)&tuned[SOAPY_SDR_RX]) receiving = false, leftOver = timed ? next : -1;
    else if (!timed) bench.log("cut-short", sendAt > bench.now()), bench.fallSilent();
    return 0;
  }

  int readStream(Stream *, void *const *buffers, size_t wanted, int &flags, long long &timeNs, long timeoutUs) override {
    requirePlugged();
    const Index count = std::min<Index>(wanted, MTU - 40);
    flags = 0;
    // And a packet that was on its way outlasts the stop.
    if (leftOver >= 0) return flags = SOAPY_SDR_HAS_TIME, timeNs = std::llround(std::exchange(leftOver, -1) * 1e9L / bench.rate) + offsetNs, count;
    if (!receiving || !reaches(next + count, timeoutUs)) return SOAPY_SDR_TIMEOUT;
    if (bench.now() - next > buffer() && !bench.setting("patient"))
      return bench.log("overflow", bench.now() - next), next = bench.now(), SOAPY_SDR_OVERFLOW;
    if (!bench.playBack(buffers[0], 8 * count, 8 * (next - first))) bench.hear((Sample *)buffers[0], count, next, carrier(SOAPY_SDR_RX));
    if (timed) flags = SOAPY_SDR_HAS_TIME, timeNs = std::llround(next * 1e9L / bench.rate) + offsetNs;
    return next += count, count;
  }

  int writeStream(Stream *, const void *const *buffers, size_t offered, int &given, long long timeNs, long timeoutUs) override {
    requirePlugged();
    const int flags = std::exchange(given, 0);
    if (inBurst && (flags & SOAPY_SDR_HAS_TIME)) throw std::runtime_error("a time in the middle of a burst");
    if (!inBurst) {
      sendAt = flags & SOAPY_SDR_HAS_TIME ? std::llround((timeNs - offsetNs) / 1e9L * bench.rate) : bench.now() + 1e-3 * bench.rate;
      if ((late = sendAt < bench.now())) reports.push_back({0, SOAPY_SDR_TIME_ERROR, 0});
    }
    if (!late && !reaches(sendAt - buffer(), timeoutUs)) return SOAPY_SDR_TIMEOUT;
    if (!inBurst) bench.log("burst", inBurst = true);
    if (!late && sendAt < bench.now()) {
      if (!bench.setting("patient")) reports.push_back({0, SOAPY_SDR_UNDERFLOW, 0});
      sendAt = bench.now();
    }
    const Index count = std::min<Index>(offered, MOST_WRITTEN);
    if (!late) bench.radiate((const float *)buffers[0], count, sendAt, 1, carrier(SOAPY_SDR_TX)), bench.keep(buffers[0], 8 * count);
    // As in UHD, only the packet with the time is dropped.
    sendAt = std::exchange(late, false) ? bench.now() + 1e-3 * bench.rate : sendAt + count;
    if (count == Index(offered) && (flags & SOAPY_SDR_END_BURST))
      bench.log("burst", inBurst = false), reports.push_back({sendAt, 0, SOAPY_SDR_END_BURST});
    return count;
  }

  int readStreamStatus(Stream *, size_t &, int &flags, long long &, long timeoutUs) override {
    if (!timed) return SOAPY_SDR_NOT_SUPPORTED;
    if (reports.empty() || !reaches(reports.front().due, timeoutUs)) return SOAPY_SDR_TIMEOUT;
    const Report report = reports.front();
    return reports.pop_front(), flags = report.flags, report.status;
  }
};

template <bool TIMED> KwargsList findRadios(const Kwargs &args) {
  KwargsList found;
  for (auto &serial : serials())
    if (Bench(serial).setting(TIMED ? "usrp" : "plain") && (!args.count("serial") || args.at("serial") == serial))
      found.push_back({{"serial", serial}, {"label", "Simulated " + serial}});
  return found;
}
template <bool TIMED> Device *makeRadio(const Kwargs &args) {
  if (findRadios<TIMED>(args).empty()) throw std::runtime_error("No devices found");
  return new Simulated(findRadios<TIMED>(args)[0].at("serial"), TIMED);
}

static Registry timed("uhd", findRadios<true>, makeRadio<true>, SOAPY_SDR_ABI_VERSION);
static Registry plain("plain", findRadios<false>, makeRadio<false>, SOAPY_SDR_ABI_VERSION);
