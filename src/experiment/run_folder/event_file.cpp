// The fields are those of TensorBoard's event.proto and summary.proto, in TFRecord's frames.
#include "event_file.h"

#include <bit>

#include "batteryrul/core/files.h"
#include "batteryrul/core/text.h"

namespace batteryrul::experiment {
namespace {

constexpr const char* kEventsStart = "events.out.tfevents.";
constexpr const char* kEventsEnd = ".batteryrul";

std::string little_endian(uint64_t value, int bytes) {
  std::string text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i));
  return text;
}

std::string varint(uint64_t value) {
  std::string text;
  for (; value >= 0x80; value >>= 7) text += static_cast<char>(value | 0x80);
  return text + static_cast<char>(value);
}

enum Wire : uint8_t { kVarint = 0, kEightBytes = 1, kSized = 2, kFourBytes = 5 };

std::string field(int number, Wire wire, const std::string& bytes) {
  return varint(number << 3 | wire) + (wire == kSized ? varint(bytes.size()) : "") + bytes;
}

/// CRC-32C, turned and shifted as the frames have it.
std::string masked_checksum(std::string_view bytes) {
  uint32_t sum = ~0U;
  for (const char byte : bytes) {
    sum ^= static_cast<unsigned char>(byte);
    for (int bit = 0; bit < 8; ++bit) sum = sum >> 1 ^ ((sum & 1) != 0 ? 0x82f63b78U : 0);
  }
  return little_endian(std::rotr(~sum, 15) + 0xa282ead8U, 4);
}

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

std::string framed_event(const std::string& fields) {
  const std::string event =
      field(1, kEightBytes, little_endian(std::bit_cast<uint64_t>(seconds_now()), 8)) + fields;
  const std::string size = little_endian(event.size(), 8);
  return size + masked_checksum(size) + event + masked_checksum(event);
}

}  // namespace

EventFile::EventFile(const std::filesystem::path& folder, size_t member, size_t members,
                     train::History before)
    : folder_(members > 1 ? folder / concat("member", member) : folder),
      before_(std::move(before)) {}

void EventFile::add(const train::Epoch& epoch) {
  if (!file_.is_open()) {
    make_folder(folder_);
    remove_event_files(folder_);
    file_.open(folder_ / concat(kEventsStart, std::llround(seconds_now()), kEventsEnd),
               std::ios::binary);
    file_ << framed_event(field(3, kSized, "brain.Event:2"));
    for (const train::Epoch& earlier : before_) write(earlier);
  }
  write(epoch);
  if (!file_.flush()) throw std::runtime_error(folder_.string() + ": the events cannot be written");
}

void EventFile::write(const train::Epoch& epoch) {
  std::string summary;
  for (const auto& [name, value] : {std::pair("loss", epoch.loss),
                                    {"validation_loss", epoch.validation_loss},
                                    {"lr", epoch.rate},
                                    {"monitor", epoch.monitor}}) {
    if (std::isnan(value)) continue;
    const auto bits = std::bit_cast<uint32_t>(static_cast<float>(value));
    summary += field(1, kSized,
                     field(1, kSized, concat(epoch.stage, "/", name)) +
                         field(2, kFourBytes, little_endian(bits, 4)));
  }
  file_ << framed_event(field(2, kVarint, varint(epoch.number)) + field(5, kSized, summary));
}

void remove_event_files(const std::filesystem::path& folder) {
  std::error_code absent;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder, absent)) {
    const std::string name = entry.path().filename();
    if (name.starts_with(kEventsStart) && name.ends_with(kEventsEnd))
      std::filesystem::remove(entry);
  }
}

}  // namespace batteryrul::experiment
