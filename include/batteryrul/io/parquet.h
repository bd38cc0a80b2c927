#pragma once

#include <string>
#include <vector>

namespace batteryrul::io {

/// A column of text, or else of numbers, in which NaN is a missing value.
struct ParquetColumn {
  std::string name;
  std::vector<std::string> texts;
  std::vector<double> numbers;
};

/// Whether this build found Apache Arrow, or BATTERYRUL_PYARROW_PYTHON names a Python that has it.
bool has_parquet();

/// The bytes of a Parquet file. Without either, an InputError that names `name` and the remedy.
std::string parquet_bytes(const std::vector<ParquetColumn>& columns, const std::string& name);

}  // namespace batteryrul::io
