#include "mat_file.h"

#include <matio.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <mutex>
#include <span>
#include <utility>

#include "batteryrul/core/error.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "inflate.h"
#include "named_file.h"

namespace batteryrul::io {
namespace {

constexpr size_t kMatHeaderBytes = 128;
constexpr size_t kTagBytes = 8;

/// Walks the tags of a MAT file and unpacks its variables. matio reads what it can of a damaged
/// file and says nothing, so it is only given one that is known to be whole.
class MatChecker {
 public:
  MatChecker(const std::string& name, bool big_endian) : name_(name), big_endian_(big_endian) {}

  std::string unpacked(std::string_view file, Allowance& allowance) const {
    std::string plain(file.substr(0, kMatHeaderBytes));
    for (file.remove_prefix(kMatHeaderBytes); !file.empty();) {
      const size_t size = file.size() < kTagBytes ? file.size() : word(file, 4);
      if (kTagBytes + size > file.size()) {
        throw InputError(name_, ": is a truncated MAT file: a variable runs past its end");
      }
      const size_t start = plain.size();
      if (word(file, 0) == MAT_T_COMPRESSED) {
        MemorySource packed(file.substr(kTagBytes, size));
        plain += Inflated(packed, name_, allowance).read_all(name_);
      } else {
        plain += file.substr(0, kTagBytes + size);
      }
      if (plain.size() > kMaxHeldBytes) fail("it unpacks past the limit for a MAT file");
      check_elements(std::string_view(plain).substr(start), 0);
      file.remove_prefix(kTagBytes + size);
    }
    return plain;
  }

 private:
  uint32_t word(std::string_view bytes, size_t at) const {
    uint32_t value = 0;
    for (size_t i = 0; i < 4; ++i) {
      value = value << 8 | static_cast<unsigned char>(bytes[at + (big_endian_ ? i : 3 - i)]);
    }
    return value;
  }

  /// An array starts with its flags and its sizes. Each of its values takes a byte at least.
  void check_sizes(std::string_view array) const {
    constexpr size_t kSizesAt = 16;
    if (array.size() < kSizesAt + kTagBytes || word(array, kSizesAt) != MAT_T_INT32) return;
    const size_t end =
        std::min<size_t>(array.size(), kSizesAt + kTagBytes + word(array, kSizesAt + 4));
    double count = 1;
    for (size_t at = kSizesAt + kTagBytes; at + 4 <= end; at += 4) count *= word(array, at);
    const bool is_sparse = (word(array, kTagBytes) & 0xff) == MAT_C_SPARSE;
    if (!is_sparse && count > static_cast<double>(array.size())) fail("an array lacks its values");
  }

  void check_elements(std::string_view bytes, int depth) const {
    constexpr int kMaxDepth = 32;
    if (depth > kMaxDepth) fail("its structs nest too deeply");
    while (!bytes.empty()) {
      if (bytes.size() < kTagBytes) fail("a tag is cut off");
      const uint32_t type = word(bytes, 0);
      const bool is_packed_into_tag = type >> 16 != 0;
      const size_t size = is_packed_into_tag ? 0 : word(bytes, 4);
      if ((type & 0xffff) > MAT_T_UTF32 || type >> 16 > 4 || size > bytes.size() - kTagBytes) {
        fail("a tag makes no sense");
      }
      if (type == MAT_T_MATRIX) {
        check_sizes(bytes.substr(kTagBytes, size));
        check_elements(bytes.substr(kTagBytes, size), depth + 1);
      }
      bytes.remove_prefix(std::min(bytes.size(), kTagBytes + (size + 7) / 8 * 8));
    }
  }

  [[noreturn]] void fail(const char* cause) const {
    throw InputError(name_, ": is a corrupt MAT file: ", cause);
  }

  const std::string& name_;
  bool big_endian_;
};

template <typename T>
std::vector<double> numbers_of(const matvar_t& variable) {
  const auto* first = static_cast<const T*>(variable.data);
  return {first, first + variable.nbytes / sizeof(T)};
}

std::vector<double> real_numbers(const matvar_t& variable) {
  switch (variable.data_type) {
    case MAT_T_DOUBLE:
      return numbers_of<double>(variable);
    case MAT_T_SINGLE:
      return numbers_of<float>(variable);
    case MAT_T_INT8:
      return numbers_of<int8_t>(variable);
    case MAT_T_INT16:
      return numbers_of<int16_t>(variable);
    case MAT_T_INT32:
      return numbers_of<int32_t>(variable);
    case MAT_T_INT64:
      return numbers_of<int64_t>(variable);
    case MAT_T_UTF8:
    case MAT_T_UINT8:
      return numbers_of<uint8_t>(variable);
    case MAT_T_UTF16:
    case MAT_T_UINT16:
      return numbers_of<uint16_t>(variable);
    case MAT_T_UINT32:
      return numbers_of<uint32_t>(variable);
    case MAT_T_UINT64:
      return numbers_of<uint64_t>(variable);
    default:
      return {};
  }
}

MatValue value_of(matvar_t* variable, const char* name) {
  MatValue value{.name = name ? name : ""};
  // MATLAB keeps the content of all objects in one nameless block of bytes.
  value.is_object = variable && (variable->class_type == MAT_C_OPAQUE ||
                                 variable->class_type == MAT_C_OBJECT || value.name.empty());
  if (!variable || !variable->data || variable->isComplex || value.is_object) return value;
  if (variable->class_type == MAT_C_STRUCT) {
    const size_t fields = Mat_VarGetNumberOfFields(variable);
    char* const* names = Mat_VarGetStructFieldnames(variable);
    auto** children = static_cast<matvar_t**>(variable->data);
    value.elements.resize(fields > 0 ? variable->nbytes / sizeof(void*) / fields : 0);
    for (std::vector<MatValue>& element : value.elements) {
      for (size_t i = 0; i < fields; ++i) element.push_back(value_of(*children++, names[i]));
    }
  } else if (variable->class_type == MAT_C_CHAR) {
    value.numbers = real_numbers(*variable);
    value.turn_into_text();
  } else if (variable->class_type == MAT_C_CELL) {
    for (matvar_t* entry :
         std::span(static_cast<matvar_t**>(variable->data), variable->nbytes / sizeof(void*)))
      value.add_content(value_of(entry, name));
  } else if (variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64) {
    value.numbers = real_numbers(*variable);
    value.is_matrix = std::count_if(variable->dims, variable->dims + variable->rank,
                                    [](size_t size) { return size > 1; }) > 1;
  }
  return value;
}

thread_local std::string matio_complaint;

void listen_to_matio() {
  static std::once_flag once;
  std::call_once(once, [] {
    // The message is const in newer versions of matio.
    Mat_LogInitFunc("batteryrul", [](int level, auto* message) {
      if (level <= MATIO_LOG_LEVEL_CRITICAL && matio_complaint.empty()) matio_complaint = message;
    });
  });
  matio_complaint.clear();
}

}  // namespace

void MatValue::turn_into_text() {
  for (const double code : std::exchange(numbers, {}))
    text += code >= 0 && code < 128 ? static_cast<char>(code) : '?';
}

void MatValue::add_content(MatValue content) {
  if (content.elements.size() == 1) {
    elements.push_back(std::move(content.elements.front()));
  } else {
    elements.emplace_back().push_back(std::move(content));
  }
}

const MatValue* find_field(const std::vector<MatValue>& fields, std::string_view lower_name) {
  const auto found = std::find_if(fields.begin(), fields.end(), [&](const MatValue& field) {
    return lower_case(field.name) == lower_name;
  });
  return found == fields.end() ? nullptr : &*found;
}

std::vector<MatValue> read_mat_file(Source& source, const std::string& name, Allowance& allowance) {
  const std::string_view header = source.peek(kMatHeaderBytes);
  if (header.size() < kMatHeaderBytes || !(header.ends_with("IM") || header.ends_with("MI"))) {
    throw InputError(name, ": is a truncated or corrupt MAT file: its header is not whole");
  }
  const MatChecker checker(name, header.ends_with("MI"));
  const NamedFile file({.bytes = checker.unpacked(source.read_all(name), allowance)});

  listen_to_matio();
  const std::unique_ptr<mat_t, int (*)(mat_t*)> mat(Mat_Open(file.path().c_str(), MAT_ACC_RDONLY),
                                                    Mat_Close);
  std::vector<MatValue> variables;
  while (mat) {
    const std::unique_ptr<matvar_t, void (*)(matvar_t*)> variable(Mat_VarReadNext(mat.get()),
                                                                  Mat_VarFree);
    if (!variable) break;
    variables.push_back(value_of(variable.get(), variable->name));
  }
  if (variables.empty() || !matio_complaint.empty()) {
    throw InputError(name, ": is a truncated or corrupt MAT file: ",
                     matio_complaint.empty() ? "it holds no variable" : matio_complaint);
  }
  return variables;
}

}  // namespace batteryrul::io
