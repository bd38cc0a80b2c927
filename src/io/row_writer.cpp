#include "batteryrul/io/row_writer.h"

#include <array>
#include <charconv>
#include <cmath>

namespace batteryrul::io {
namespace {

template <typename T>
RowWriter& write_number(RowWriter& row, T value, Field::Kind kind) {
  std::array<char, 32> digits{};
  char* end = std::isfinite(value)
                  ? std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr
                  : digits.data();
  return row.text({digits.data(), end}, kind);
}

}  // namespace

RowWriter& RowWriter::text(std::string_view value, Field::Kind kind) {
  ends_.push_back((texts_ += value).size());
  fields_.push_back({{}, kind});
  return *this;
}

RowWriter& RowWriter::number(double value, Field::Kind kind) {
  return write_number(*this, value, kind);
}

RowWriter& RowWriter::number(float value) {
  return write_number(*this, value, Field::Kind::kNumber);
}

void RowWriter::end_row() {
  for (size_t i = 0, begin = 0; i < fields_.size(); begin = ends_[i++])
    fields_[i].text = std::string_view(texts_).substr(begin, ends_[i] - begin);
  if (!texts_.empty()) sink_.add({fields_, line_});
  ++line_;
  texts_.clear();
  ends_.clear();
  fields_.clear();
}

}  // namespace batteryrul::io
