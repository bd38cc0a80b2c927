// The format is that of NumPy's enhancement proposal 1: a Python dict that describes the array, and
// then its values.
#include "npy.h"

#include <algorithm>
#include <charconv>

#include "batteryrul/io/encoding.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/names.h"
#include "file_kind.h"

namespace batteryrul::io {
namespace {

struct NpyField {
  std::string name;
  char kind = 0;
  size_t bytes = 0;
  bool is_big_endian = false;
  /// For a date, the seconds in one of its counts.
  double seconds = 0;
  size_t at = 0;
};

/// The text after a key of the header.
std::string_view npy_entry(std::string_view header, const char* key, const Bytes& file) {
  const size_t at = header.find(concat("'", key, "':"));
  if (at == std::string_view::npos) file.fail("is a corrupt NumPy file: its header has no ", key);
  return trimmed(header.substr(header.find(':', at) + 1));
}

std::string_view take_quoted(std::string_view& text, const Bytes& file) {
  const size_t open = text.find_first_of("'\"");
  const size_t close = open == std::string_view::npos ? open : text.find(text[open], open + 1);
  if (close == std::string_view::npos)
    file.fail("is a corrupt NumPy file: a quote in its header is not closed");
  return std::exchange(text, text.substr(close + 1)).substr(open + 1, close - open - 1);
}

/// From a type such as "<f8", "|S4" or "<M8[ns]".
NpyField npy_field(std::string_view name, std::string_view type, const Bytes& file) {
  if (type.size() < 2) file.fail("is a corrupt NumPy file: a type has no name");
  NpyField field{std::string(name), type[1], 0, type[0] == '>'};
  uint16_t count = 0;
  std::from_chars(type.data() + 2, type.data() + type.size(), count);
  field.bytes = size_t{count} * (field.kind == 'U' ? 4 : 1);
  for (const auto& [unit, seconds] : {std::pair("[D]", 86400.0),
                                      {"[h]", 3600.0},
                                      {"[m]", 60.0},
                                      {"[s]", 1.0},
                                      {"[ms]", 1e-3},
                                      {"[us]", 1e-6},
                                      {"[ns]", 1e-9}}) {
    if (type.ends_with(unit)) field.seconds = seconds;
  }
  const bool is_read = std::string_view("SUV").find(field.kind) != std::string_view::npos
                           ? count > 0
                           : is_one_of(type.substr(1), "f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 b1") ||
                                 (type.substr(1).starts_with("M8[") && field.seconds > 0);
  if (!is_read)
    throw NoData("is a NumPy array of the type ", in_quotes(type), ", which is not read");
  return field;
}

std::vector<NpyField> npy_fields(std::string_view text, const Bytes& file) {
  if (!text.starts_with('[')) return {npy_field("", take_quoted(text, file), file)};
  std::vector<NpyField> fields;
  while (text.starts_with("[(") || text.starts_with(", (")) {
    const std::string_view name = take_quoted(text, file);
    const bool is_nested = !text.starts_with(", '");
    const std::string_view type = take_quoted(text, file);
    if (is_nested || !text.starts_with(')'))
      throw NoData("is a NumPy array whose fields hold arrays, which are not read");
    text.remove_prefix(1);
    const size_t at = fields.empty() ? 0 : fields.back().at + fields.back().bytes;
    fields.emplace_back(npy_field(name, type, file)).at = at;
  }
  if (fields.empty()) file.fail("is a corrupt NumPy file: it has no field");
  return fields;
}

/// Without the axes of length 1.
std::vector<uint64_t> npy_shape(std::string_view text) {
  std::vector<uint64_t> shape;
  for (text = text.substr(0, text.find(')')); text.size() > 1;
       text.remove_prefix(std::min(text.size(), text.find(',', 1)))) {
    const std::string_view digits = trimmed(text.substr(1));
    uint64_t size = 1;
    std::from_chars(digits.data(), digits.data() + digits.size(), size);
    if (size != 1) shape.push_back(size);
  }
  return shape;
}

std::string npy_text(const Bytes& value, const NpyField& field) {
  if (field.kind == 'S') return std::string(value.text().substr(0, value.text().find('\0')));
  std::string text;
  for (size_t at = 0; at < value.size() && value.get<uint32_t>(at) != 0; at += 4) {
    const auto code = value.get<uint32_t>(at);
    append_utf8(text, field.is_big_endian ? __builtin_bswap32(code) : code);
  }
  return text;
}

void write_npy_value(const Bytes& value, const NpyField& field, RowWriter& row) {
  if (field.kind == 'S' || field.kind == 'U') return void(row.text(npy_text(value, field)));
  std::string bytes(value.text());
  if (field.is_big_endian) std::ranges::reverse(bytes);
  const bool is_negative = field.kind != 'u' && (bytes.back() & 0x80) != 0;
  bytes.resize(8, is_negative ? '\xff' : '\0');
  const Bytes own = value.other(bytes);
  if (field.kind == 'f' && field.bytes == 4) return void(row.number(own.get<float>(0)));
  if (field.kind != 'M')
    return void(row.number(field.kind == 'f'   ? own.get<double>(0)
                           : field.kind == 'u' ? own.number<uint64_t>(0)
                                               : own.number<int64_t>(0)));
  constexpr double kDayOf1970 = 25569;
  row.number(is_negative ? NAN : own.number<int64_t>(0) * field.seconds / 86400 + kDayOf1970,
             Field::Kind::kDays);
}

}  // namespace

std::vector<ArrayColumn> npy_columns(const Bytes& file, const std::string& path,
                                     const std::string& member) {
  if (!file.text().starts_with(kNpyMagic))
    file.fail("is a corrupt NumPy file: it does not start as one");
  const size_t header_at = file.get<uint8_t>(6) == 1 ? 10 : 12;
  const std::string_view header =
      file.part(header_at, header_at == 10 ? file.get<uint16_t>(8) : file.get<uint32_t>(8)).text();
  if (header.size() > kMaxLineBytes)
    file.fail("has a header past the limit of ", kMaxLineBytes, " bytes");
  if (header.find("'|O'") != std::string_view::npos) {
    refuse_pickle(path,
                  concat("pd.DataFrame(np.load(", python_text(path), ", allow_pickle=True)",
                         member.empty() ? "" : "[" + python_text(member) + "]", ".tolist())"));
  }
  std::vector<NpyField> fields = npy_fields(npy_entry(header, "descr", file), file);
  const std::vector<uint64_t> shape = npy_shape(npy_entry(header, "shape", file));
  if (shape.size() > (fields.front().name.empty() && fields.size() == 1 ? 2 : 1))
    throw NoData("is a NumPy array of ", shape.size(), " dimensions, and so no table");
  const Bytes values = file.from(header_at + header.size());
  const size_t bytes = fields.back().at + fields.back().bytes;
  uint64_t rows = shape.empty() ? 1 : shape[0];
  uint64_t width = shape.size() == 2 ? shape[1] : 1;
  if (rows == 0 || width == 0) throw NoData("is an empty NumPy array");
  if (values.size() / bytes / rows < width)
    file.fail("is truncated: it holds fewer values than its header says");

  bool is_by_column = npy_entry(header, "fortran_order", file).starts_with("True");
  // A few long rows are columns that were stacked.
  if (width > 4 * rows && rows <= kMaxColumns) {
    std::swap(rows, width);
    is_by_column = !is_by_column;
  }
  if (width > kMaxColumns) file.fail("is past the limit of ", kMaxColumns, " columns");
  const size_t stride = bytes * (is_by_column ? 1 : width);
  for (size_t i = 1; i < width; ++i)
    fields.emplace_back(NpyField(fields.front())).at = i * bytes * (is_by_column ? rows : 1);
  std::vector<ArrayColumn> columns;
  for (const NpyField& field : fields) {
    if (field.kind == 'V') continue;
    columns.push_back({field.name, rows, [=](size_t row, RowWriter& writer) {
                         write_npy_value(values.part(row * stride + field.at, field.bytes), field,
                                         writer);
                       }});
  }
  return columns;
}

}  // namespace batteryrul::io
