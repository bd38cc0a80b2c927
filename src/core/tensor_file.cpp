#include "batteryrul/core/tensor_file.h"

#include <bit>
#include <cstring>
#include <nlohmann/json.hpp>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/json.h"

namespace batteryrul {
namespace {

static_assert(std::endian::native == std::endian::little, "safetensors files are little-endian");

constexpr size_t kMaxTensorFileBytes = size_t{8} << 30;
constexpr const char* kMetadataKey = "__metadata__";
constexpr const char* kChecksumKey = "sha256";

std::string checksum_of(const TensorFile& file) {
  Sha256 hash;
  hash.update(Json(file.metadata).dump());
  for (const auto& [name, tensor] : file.tensors) {
    hash.update(Json::array({name, tensor.type, tensor.shape, tensor.bytes.size()}).dump());
    hash.update(tensor.bytes);
  }
  return hash.finish();
}

TensorFile unchecked_tensor_file(std::string_view bytes) {
  uint64_t header_size = 0;
  const std::string_view rest = bytes.substr(sizeof header_size);
  std::memcpy(&header_size, bytes.data(), sizeof header_size);
  const std::string_view data = rest.substr(header_size);
  const Json header = parse_json(rest.substr(0, header_size), "its header");
  TensorFile file;
  size_t used = 0;
  for (const auto& [name, entry] : header.items()) {
    if (name == kMetadataKey) {
      entry.get_to(file.metadata);
      continue;
    }
    const auto [begin, end] = entry.at("data_offsets").get<std::pair<size_t, size_t>>();
    used += data.substr(begin, end - begin).size();
    if (used > data.size()) throw std::out_of_range("tensors overlap");
    file.tensors[name] = {entry.at("dtype"), entry.at("shape"),
                          std::string(data.substr(begin, end - begin))};
  }
  if (used != data.size()) throw std::out_of_range("bytes follow the last tensor");
  return file;
}

}  // namespace

void write_tensor_file(const std::filesystem::path& path, const TensorFile& file) {
  Json header = {{kMetadataKey, file.metadata}};
  header[kMetadataKey][kChecksumKey] = checksum_of(file);
  size_t offset = 0;
  for (const auto& [name, tensor] : file.tensors) {
    const size_t begin = std::exchange(offset, offset + tensor.bytes.size());
    header[name] = {
        {"dtype", tensor.type}, {"shape", tensor.shape}, {"data_offsets", {begin, offset}}};
  }
  std::string text = header.dump();
  text.resize((text.size() + 7) / 8 * 8, ' ');  // Aligns the data for readers that map it.
  const auto size = std::bit_cast<std::array<char, 8>>(uint64_t{text.size()});

  AtomicFile out(path);
  out.write({size.data(), size.size()});
  out.write(text);
  for (const auto& entry : file.tensors) out.write(entry.second.bytes);
  out.commit();
}

TensorFile read_tensor_file(const std::filesystem::path& path) {
  return parse_tensor_file(read_file(path, kMaxTensorFileBytes), path.string());
}

TensorFile parse_tensor_file(std::string_view bytes, const std::string& source) {
  TensorFile file;
  try {
    file = unchecked_tensor_file(bytes);
  } catch (const std::exception&) {
    throw InputError(source, ": is damaged: it is cut short, or is no safetensors file");
  }
  const auto stored = file.metadata.extract(kChecksumKey);
  if (!stored || stored.mapped() != checksum_of(file)) {
    throw InputError(source, ": is damaged: its content does not match its checksum");
  }
  return file;
}

void insert_under(StoredTensors& all, const std::string& prefix, const StoredTensors& tensors) {
  for (const auto& [name, tensor] : tensors) all[prefix + name] = tensor;
}

StoredTensors select_under(const StoredTensors& all, const std::string& prefix) {
  StoredTensors selected;
  for (const auto& [name, tensor] : all) {
    if (name.starts_with(prefix)) selected[name.substr(prefix.size())] = tensor;
  }
  return selected;
}

}  // namespace batteryrul
