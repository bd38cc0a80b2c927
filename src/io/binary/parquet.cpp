#ifdef BATTERYRUL_PARQUET
#include "batteryrul/io/parquet.h"

#include <arrow/api.h>
#include <arrow/io/api.h>
#include <parquet/arrow/reader.h>
#include <parquet/arrow/writer.h>

#include <cmath>

#include "batteryrul/io/limits.h"
#include "batteryrul/io/row_writer.h"
#include "readers.h"

namespace batteryrul::io {
namespace {

void check_arrow(const arrow::Status& status, const std::string& name) {
  if (!status.ok())
    throw InputError(name, ": is a truncated or corrupt Parquet file: ", status.message());
}

template <typename T>
T arrow_value(arrow::Result<T> result, const std::string& name) {
  check_arrow(result.status(), name);
  return std::move(result).ValueUnsafe();
}

void write_arrow_value(const arrow::Array& column, int64_t row, RowWriter& writer,
                       const std::string& name) {
  if (column.IsNull(row) || arrow::is_nested(column.type_id())) {
    writer.text("");
  } else if (column.type_id() == arrow::Type::DOUBLE) {
    writer.number(static_cast<const arrow::DoubleArray&>(column).Value(row));
  } else if (column.type_id() == arrow::Type::FLOAT) {
    writer.number(static_cast<const arrow::FloatArray&>(column).Value(row));
  } else if (column.type_id() == arrow::Type::DICTIONARY) {
    const auto& coded = static_cast<const arrow::DictionaryArray&>(column);
    write_arrow_value(*coded.dictionary(), coded.GetValueIndex(row), writer, name);
  } else if (column.type_id() == arrow::Type::DURATION) {
    const double per_second = std::pow(
        1000, static_cast<int>(static_cast<const arrow::DurationType&>(*column.type()).unit()));
    writer.number(static_cast<double>(static_cast<const arrow::DurationArray&>(column).Value(row)) /
                  per_second);
  } else {
    writer.text(arrow_value(column.GetScalar(row), name)->ToString(),
                arrow::is_numeric(column.type_id()) ? Field::Kind::kNumber : Field::Kind::kText);
  }
}

}  // namespace

bool has_parquet() {
  return true;
}

void read_parquet(const Stored& file, const std::string& name, Allowance& allowance,
                  RowSink& sink) {
  std::shared_ptr<arrow::io::RandomAccessFile> input;
  if (file.file.empty()) {
    input = std::make_shared<arrow::io::BufferReader>(std::make_shared<arrow::Buffer>(file.bytes));
  } else {
    input = arrow_value(arrow::io::ReadableFile::Open(file.file.string()), name);
  }
  parquet::ReaderProperties properties;
  properties.enable_buffered_stream();
  properties.set_page_checksum_verification(true);
  parquet::ArrowReaderProperties streaming;
  streaming.set_pre_buffer(false);
  streaming.set_batch_size(4096);
  parquet::arrow::FileReaderBuilder builder;
  check_arrow(builder.Open(input, properties), name);
  const auto reader = arrow_value(builder.properties(streaming)->Build(), name);
  const auto batches = arrow_value(reader->GetRecordBatchReader(), name);
  if (batches->schema()->fields().size() > kMaxColumns)
    throw InputError(name, ": is past the limit of ", kMaxColumns, " columns");
  RowWriter writer(sink);
  for (const auto& field : batches->schema()->fields()) writer.text(field->name());
  writer.end_row();
  while (const auto batch = arrow_value(batches->Next(), name)) {
    check_arrow(batch->ValidateFull(), name);
    allowance.spend(batch->num_rows() * batch->num_columns());
    for (int64_t row = 0; row < batch->num_rows(); ++row) {
      for (const auto& column : batch->columns()) write_arrow_value(*column, row, writer, name);
      writer.end_row();
    }
  }
}

std::string parquet_bytes(const std::vector<ParquetColumn>& columns, const std::string& name) {
  const auto check = [&](const arrow::Status& status) {
    if (!status.ok()) throw std::runtime_error(name + ": cannot be written: " + status.message());
  };
  arrow::FieldVector fields;
  arrow::ArrayVector arrays;
  for (const ParquetColumn& column : columns) {
    arrow::StringBuilder texts;
    arrow::DoubleBuilder numbers;
    check(texts.AppendValues(column.texts));
    for (const double value : column.numbers)
      check(std::isnan(value) ? numbers.AppendNull() : numbers.Append(value));
    arrow::ArrayBuilder& used =
        column.texts.empty() ? static_cast<arrow::ArrayBuilder&>(numbers) : texts;
    check(used.Finish(&arrays.emplace_back()));
    fields.push_back(arrow::field(column.name, arrays.back()->type()));
  }
  const auto output = arrow::io::BufferOutputStream::Create().ValueOrDie();
  check(parquet::arrow::WriteTable(*arrow::Table::Make(arrow::schema(fields), arrays),
                                   arrow::default_memory_pool(), output));
  return output->Finish().ValueOrDie()->ToString();
}

}  // namespace batteryrul::io
#endif
