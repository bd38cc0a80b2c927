#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace batteryrul::experiment {

inline constexpr size_t kMaxConfigBytes = size_t{1} << 20;

struct ShippedFile {
  std::string_view path;
  std::string_view text;
};

/// The project's configs/, sweeps/ and models/, which are built in to be found from anywhere.
std::span<const ShippedFile> shipped_files();

/// A config, a sweep or a file that one of them names: on disk, or else shipped.
class Document {
 public:
  /// The file at `name`, or else the one in the shipped `folder` with that name. Such a name may
  /// leave out ".json", and its folder too if no other has it.
  static Document find(const std::string& name, const std::string& folder);

  /// Whatever lies on disk.
  static Document shipped_config(const std::string& name) { return shipped(name, "configs", name); }

  /// As find(), for a name that stands in this document, and so is first looked for beside it.
  Document linked(const std::string& name, const std::string& folder) const;

  const std::filesystem::path& path() const { return path_; }
  bool is_shipped() const { return shipped_ != nullptr; }
  std::string text() const;

 private:
  explicit Document(std::filesystem::path path, const ShippedFile* shipped = nullptr)
      : path_(std::move(path)), shipped_(shipped) {}
  static Document shipped(const std::string& name, const std::string& folder,
                          const std::filesystem::path& missing);

  std::filesystem::path path_;
  const ShippedFile* shipped_;
};

/// The names that find() takes for the JSON files in a shipped folder.
std::vector<std::string> shipped_names(const std::string& folder);

}  // namespace batteryrul::experiment
