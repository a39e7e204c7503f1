// Stands in for libusb-1.0.so.0 beneath the real libhackrf and its tools, with simulated HackRFs on the bus.
#include <condition_variable>
#include <libusb-1.0/libusb.h>
#include <list>
#include <mutex>
#include <utility>
#include "hackrf.hpp"

struct libusb_device { Hackrf radio; };
struct libusb_device_handle { libusb_device *device; };

namespace {
struct Flight { libusb_transfer *transfer; Hackrf::Slot slot; bool cancelled; Index deadline; };
// `events` is held while a completion callback runs, so that control transfers wait for it, as they do in libusb.
std::recursive_mutex events;
std::mutex state;
std::condition_variable changed;
std::list<Flight> flights;
bool interrupted = false;

Hackrf &radioOf(libusb_transfer *transfer) { return transfer->dev_handle->device->radio; }
auto flightOf(libusb_transfer *transfer) {
  return std::find_if(flights.begin(), flights.end(), [&](auto &flight) { return flight.transfer == transfer; });
}

/** Takes the first transfer that has ended off the list. */
libusb_transfer *landed() {
  for (auto at = flights.begin(); at != flights.end(); ++at) {
    auto [transfer, slot, cancelled, deadline] = *at;
    Hackrf &radio = radioOf(transfer);
    const bool plugged = at != flights.begin() || radio.plugged();
    const bool timedOut = radio.now() > deadline && slot.due > deadline;
    if (plugged && !cancelled && !timedOut && (at != flights.begin() || radio.now() < slot.due)) continue;
    flights.erase(at);
    transfer->status = !plugged ? LIBUSB_TRANSFER_NO_DEVICE : cancelled ? LIBUSB_TRANSFER_CANCELLED : timedOut ? LIBUSB_TRANSFER_TIMED_OUT : LIBUSB_TRANSFER_COMPLETED;
    if (timedOut) radio.log("timed-out", transfer->length);
    transfer->actual_length = transfer->status == LIBUSB_TRANSFER_COMPLETED ? transfer->length : 0;
    if (transfer->endpoint == 0x81) radio.fill(transfer->buffer, transfer->actual_length, slot.start);
    return transfer;
  }
  return nullptr;
}
}  // namespace

int libusb_init(libusb_context **context) { return *context = (libusb_context *)&state, 0; }
void libusb_exit(libusb_context *) {}

ssize_t libusb_get_device_list(libusb_context *, libusb_device ***list) {
  ssize_t count = 0;
  *list = (libusb_device **)calloc(serials().size() + 1, sizeof **list);
  for (auto &serial : serials())
    if (Bench(serial).setting("hackrf")) (*list)[count++] = new libusb_device{Hackrf(serial)};
  return count;
}
void libusb_free_device_list(libusb_device **list, int) { free(list); }

int libusb_get_device_descriptor(libusb_device *device, libusb_device_descriptor *descriptor) {
  *descriptor = {};
  descriptor->idVendor = 0x1d50, descriptor->idProduct = 0x6089, descriptor->iSerialNumber = 4;
  descriptor->bcdDevice = device->radio.setting("api", 0x106);
  return 0;
}
int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t, unsigned char *text, int) {
  const std::string &serial = handle->device->radio.serial;
  return sprintf((char *)text, "%s%s", std::string(32 - serial.size(), '0').c_str(), serial.c_str());
}

int libusb_open(libusb_device *device, libusb_device_handle **handle) {
  if (device->radio.setting("denied")) return LIBUSB_ERROR_ACCESS;
  // Windows lets only one program open a device.
  if (device->radio.setting("windows") && !Bench(device->radio.serial).claim()) return LIBUSB_ERROR_ACCESS;
  return *handle = new libusb_device_handle{device}, 0;
}
libusb_device_handle *libusb_open_device_with_vid_pid(libusb_context *context, uint16_t, uint16_t product) {
  libusb_device **list;
  libusb_device_handle *handle = nullptr;
  if (libusb_get_device_list(context, &list) > 0 && product == 0x6089) libusb_open(list[0], &handle);
  return free(list), handle;
}
void libusb_close(libusb_device_handle *handle) { delete handle; }
libusb_device *libusb_get_device(libusb_device_handle *handle) { return handle->device; }
int libusb_claim_interface(libusb_device_handle *handle, int) { return handle->device->radio.claim() ? 0 : LIBUSB_ERROR_BUSY; }
int libusb_release_interface(libusb_device_handle *handle, int) { return handle->device->radio.release(), 0; }

int libusb_get_configuration(libusb_device_handle *, int *configuration) { return *configuration = 1, 0; }
int libusb_set_configuration(libusb_device_handle *, int) { return 0; }
int libusb_get_active_config_descriptor(libusb_device *, libusb_config_descriptor **descriptor) {
  *descriptor = new libusb_config_descriptor{};
  return (*descriptor)->bNumInterfaces = 1, 0;
}
void libusb_free_config_descriptor(libusb_config_descriptor *descriptor) { delete descriptor; }
int libusb_kernel_driver_active(libusb_device_handle *, int) { return 0; }
int libusb_detach_kernel_driver(libusb_device_handle *, int) { return 0; }
int libusb_bulk_transfer(libusb_device_handle *, unsigned char, unsigned char *, int, int *, unsigned) { return LIBUSB_ERROR_NOT_SUPPORTED; }

int libusb_control_transfer(libusb_device_handle *handle, uint8_t, uint8_t code, uint16_t value, uint16_t index,
                            unsigned char *data, uint16_t length, unsigned) {
  std::scoped_lock lock(events, state);
  if (!handle->device->radio.plugged()) return LIBUSB_ERROR_NO_DEVICE;
  const int answer = handle->device->radio.request(code, value, index, data, length);
  return answer < 0 ? LIBUSB_ERROR_PIPE : answer;
}

libusb_transfer *libusb_alloc_transfer(int) { return (libusb_transfer *)calloc(1, sizeof(libusb_transfer)); }
void libusb_free_transfer(libusb_transfer *transfer) {
  if (!transfer) return;
  std::lock_guard lock(state);
  if (flightOf(transfer) != flights.end()) flights.erase(flightOf(transfer));
  if (transfer->flags & LIBUSB_TRANSFER_FREE_BUFFER) free(transfer->buffer);
  free(transfer);
}
int libusb_submit_transfer(libusb_transfer *transfer) {
  std::lock_guard lock(state);
  if (flightOf(transfer) != flights.end()) return LIBUSB_ERROR_BUSY;
  if (!radioOf(transfer).plugged()) return LIBUSB_ERROR_NO_DEVICE;
  Hackrf &radio = radioOf(transfer);
  // Newer versions of libhackrf give the flush, which is the one transfer that frees its own buffer, 100 ms.
  const bool mayTimeOut = radio.setting("flush-timeout") && (transfer->flags & LIBUSB_TRANSFER_FREE_BUFFER);
  const Index deadline = mayTimeOut ? radio.now() + Index(0.1 * radio.rate) : Hackrf::NEVER;
  flights.push_back({transfer, radio.schedule(transfer->endpoint == 0x02, transfer->buffer, transfer->length), false, deadline});
  return changed.notify_all(), 0;
}
int libusb_cancel_transfer(libusb_transfer *transfer) {
  std::lock_guard lock(state);
  if (flightOf(transfer) == flights.end()) return LIBUSB_ERROR_NOT_FOUND;
  return flightOf(transfer)->cancelled = true, changed.notify_all(), 0;
}

void libusb_interrupt_event_handler(libusb_context *) {
  std::lock_guard lock(state);
  interrupted = true, changed.notify_all();
}
int libusb_handle_events_timeout(libusb_context *, timeval *) {
  std::unique_lock lock(state);
  if (libusb_transfer *transfer = landed()) {
    lock.unlock();
    std::lock_guard running(events);
    transfer->callback(transfer);
  } else if (!std::exchange(interrupted, false)) {
    changed.wait_for(lock, std::chrono::milliseconds(flights.empty() ? 100 : 1));
  }
  return 0;
}

const char *libusb_strerror(int code) {
  switch (code) {
    case LIBUSB_ERROR_ACCESS: return "Access denied (insufficient permissions)";
    case LIBUSB_ERROR_NO_DEVICE: return "No such device (it may have been disconnected)";
    case LIBUSB_ERROR_BUSY: return "Resource busy";
    default: return "Other error";
  }
}
