#pragma once

#include <string>
#include <string_view>

namespace batteryrul::io {

/// Those before kMat, but for text, hold other files.
enum class FileKind {
  kText,
  kGzip,
  kCompressed,
  kTar,
  kZip,
  kMat,
  kMatHdf5,
  kXls,
  kNda,
  kMpr,
  kRes,
  kParquet,
  kNpy
};

/// What a file is, by its first 512 bytes. Throws if its name and its content show that it is
/// nothing to read: NoData if it was never meant as data, else an InputError.
FileKind kind_of_file(const std::string& path, std::string_view head);

/// Whether a decoded text is JSON, by its name or its start.
bool is_json(const std::string& path, std::string_view text);

/// As a string literal of Python.
std::string python_text(std::string_view text);
/// NoData, with the Python that saves what `frame` gives as a table.
[[noreturn]] void refuse_pickle(const std::string& path, const std::string& frame);

/// The same judgement of the start of a text, once decoded.
void check_text(const std::string& path, std::string_view text);

}  // namespace batteryrul::io
