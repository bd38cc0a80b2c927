#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace batteryrul {

/// A tensor as it is stored: little-endian, in row-major order.
struct StoredTensor {
  /// "F32", "F64" or "U8".
  std::string type;
  std::vector<int64_t> shape;
  std::string bytes;

  bool operator==(const StoredTensor&) const = default;
};

using StoredTensors = std::map<std::string, StoredTensor>;

/// The content of a file in the safetensors format, which PyTorch and NumPy users can open.
struct TensorFile {
  StoredTensors tensors;
  std::map<std::string, std::string> metadata;
};

/// Writes atomically, and adds a checksum to the metadata.
void write_tensor_file(const std::filesystem::path& path, const TensorFile& file);

/// An InputError when the file is missing, or differs in any way from what was written.
TensorFile read_tensor_file(const std::filesystem::path& path);

/// The same for bytes in memory, which `source` names in a message.
TensorFile parse_tensor_file(std::string_view bytes, const std::string& source);

/// Adds `tensors` to `all` with `prefix` before each name, and takes them out again.
void insert_under(StoredTensors& all, const std::string& prefix, const StoredTensors& tensors);
StoredTensors select_under(const StoredTensors& all, const std::string& prefix);

}  // namespace batteryrul
