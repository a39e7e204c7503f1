// A HackRF One as its USB port shows it: the firmware's vendor requests, and a 32 KiB buffer before the converters.
#pragma once
#include <cstring>
#include <deque>
#include "bench.hpp"

class Hackrf : public Bench {
 public:
  using Bench::Bench;
  static constexpr Index NEVER = INT64_MAX, BUFFER = 16384;

  /** The length of the answer, or -1 to stall. */
  int request(uint8_t code, uint16_t value, uint16_t index, uint8_t *data, uint16_t length) {
    uint32_t words[10] = {};
    const uint32_t wide = value | index << 16;
    if (code == 6 || code == 16) memcpy(words, data, 8);
    switch (code) {
      case 1: setMode(value); break;
      case 6: log("rate", rate = double(words[0]) / words[1]); break;
      case 7: log("filter", wide); break;
      case 14: data[0] = 2; break;
      case 15: return sprintf((char *)data, setting("api", 0x106) < 0x106 ? "2018.01.1" : "2022.09.1");
      case 16: log("frequency", tuned = words[0] * 1e6 + words[1]); break;
      case 17: amp = value; break;
      case 19: case 20: case 21: log(code == 19 ? "lna" : code == 20 ? "vga" : "txvga", index), data[0] = 1;
        gains[code - 19] = index, rxGainDb = gains[0] + gains[1] - 32, txGainDb = gains[2];
        break;
      case 23: case 29: case 32: case 43: break;
      case 18: case 45: case 46: memset(data, 0, length); break;
      case 27: memset(data, 0xff, length); break;
      case 41:
        noteLimit();
        // A stop is acknowledged at once. Until it is carried out, the shortfall after the last sample still counts.
        words[1] = now() < idleAt ? 2 : mode;
        words[4] = shortfalls + (now() < idleAt), words[9] = timedOut ? 2 : 0;
        memcpy(data, words, length);
        break;
      case 42: log("underrun-limit", limit = wide); break;
      case 44: data[0] = setting("clkin"); break;
      default: return -1;
    }
    return length;
  }

  /** Where a transfer's samples begin. It completes when the last has entered the buffer, or left it for the host. */
  struct Slot { Index start, due; };

  Slot schedule(bool sending, const uint8_t *bytes, int length) {
    noteLimit();
    if (mode != (sending ? 2 : 1) || timedOut) return {0, NEVER};
    const Index earliest = now() - (sending ? 0 : BUFFER), count = length / 2;
    // A patient receiver never loses a sample, however busy the computer.
    if (next < earliest && (sending || !setting("patient"))) shortfalls += started && !setting("patient"), next = earliest;
    const Index start = next;
    next += count, started = true;
    if (!sending) return {start, next};
    radiate((const int8_t *)bytes, count, start, 1.f / 128, carrier(tuned));
    leaving.push_back({start, {bytes, bytes + length}});
    keepSent(false);
    return {start, next - BUFFER};
  }

  void fill(uint8_t *bytes, int length, Index start) {
    if (playBack(bytes, length, 2 * (start - first))) return;
    heard.resize(length / 2);
    hear(heard.data(), length / 2, start, carrier(tuned));
    const float *parts = (float *)heard.data();
    for (int k = 0; k < length; k++) bytes[k] = int(std::clamp(parts[k] * 128 + 128.5f, 0.f, 255.f)) - 128;
  }

 private:
  int mode = 0, amp = 0, gains[3] = {16, 16, 0};
  uint32_t shortfalls = 0, limit = 0;
  bool started = false, timedOut = false;
  double tuned = 0;
  Index first = 0, next = 0, idleAt = 0;
  std::deque<std::pair<Index, std::vector<uint8_t>>> leaving;
  std::vector<Sample> heard;

  void setMode(int wanted) {
    noteLimit();
    if (mode == 2) fallSilent(), keepSent(true), idleAt = now() + setting("stop", 0.002) * rate, log("off-air-us", nowNs() / 1000);
    if (wanted == 0 && mode != 0) amp = 0;
    if (wanted != 0) shortfalls = 0, started = timedOut = false, log("amp", amp);
    first = next = now() + setting("turnaround", 0.005) * rate;
    if (wanted == 2) log("on-air-us", first * 1e6L / rate);
    log("mode", mode = wanted);
  }

  void noteLimit() {
    if (mode != 2 || !started || timedOut || limit == 0 || 2 * (now() - next) < limit || setting("patient")) return;
    timedOut = true, shortfalls++;
  }

  /** What is still in the buffer when it stops never leaves. */
  void keepSent(bool stopping) {
    for (; !leaving.empty(); leaving.pop_front()) {
      auto &[start, bytes] = leaving.front();
      const size_t left = std::clamp<Index>(2 * (now() - start), 0, bytes.size());
      if (left < bytes.size() && !stopping) return;
      keep(bytes.data(), left);
    }
  }
};
