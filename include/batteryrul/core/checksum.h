#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace batteryrul {

/// SHA-256 of bytes that arrive in pieces.
class Sha256 {
 public:
  Sha256();
  void update(std::string_view bytes);
  /// The digest in lower-case hexadecimal. Call it once.
  std::string finish();

 private:
  std::unique_ptr<void, void (*)(void*)> context_;
};

std::string sha256(std::string_view bytes);
std::string sha256_of_file(const std::filesystem::path& path);

}  // namespace batteryrul
