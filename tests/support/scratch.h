#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace batteryrul::test {

/// A temporary folder, removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ / name; }

  /// Writes a file, making its folders, and returns its path.
  std::string write(const std::string& name, std::string_view bytes) const;
  std::string read(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

/// The message of the InputError that `action` throws; the test fails if it throws none.
std::string input_error_of(const std::function<void()>& action);

/// A file of the checkout.
std::string source_path(const std::string& relative);

/// A path relative to BATTERYRUL_DATA, if it exists. Tests of real data skip without it.
std::optional<std::filesystem::path> real_data(const std::string& relative);

}  // namespace batteryrul::test
