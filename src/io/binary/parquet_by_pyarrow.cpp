#ifndef BATTERYRUL_PARQUET
#include <nlohmann/json.hpp>

#include "batteryrul/core/files.h"
#include "batteryrul/core/json.h"
#include "batteryrul/io/parquet.h"
#include "core/caller.h"
#include "core/subprocess.h"
#include "named_file.h"
#include "readers.h"
#include "text_table.h"

namespace batteryrul::io {
namespace {

constexpr const char* kWithoutArrow =
    "Parquet, which needs Apache Arrow; `pip install pyarrow` if the program came with the Python "
    "package, or else set BATTERYRUL_PYARROW_PYTHON to a Python that has pyarrow";

/// Its arguments are the job, the file to read, the file to write, and the most bytes to write.
constexpr const char* kConverter = R"(
import sys
sys.path = [folder for folder in sys.path if folder]
def to_csv(source, target, most):
    def plain(column):
        if pa.types.is_dictionary(column.type):
            return plain(column.dictionary_decode())
        if pa.types.is_duration(column.type):
            per_second = 1000.0 ** ["s", "ms", "us", "ns"].index(column.type.unit)
            return pc.divide(column.cast("int64").cast("double", safe=False), per_second)
        if pa.types.is_floating(column.type):
            return pc.if_else(pc.is_finite(column), column, None)
        return pa.nulls(len(column), "string") if pa.types.is_nested(column.type) else column
    import pyarrow.compute as pc, pyarrow.csv as csv
    with open(target, "wb") as out:
        for batch in pq.ParquetFile(source).iter_batches(4096):
            table = pa.table([plain(column) for column in batch.columns], batch.schema.names)
            csv.write_csv(table, out, csv.WriteOptions(include_header=out.tell() == 0))
            if out.tell() > most:
                raise ValueError(f"it unpacks to over {most} bytes")
def from_json(source, target, most):
    import json
    columns = json.load(open(source, encoding="utf-8"))
    arrays = [pa.array(values, kind) for name, kind, values in columns]
    with open(target, "wb") as out:
        pq.write_table(pa.table(arrays, [column[0] for column in columns]), out)
try:
    import pyarrow as pa, pyarrow.parquet as pq
    globals()[sys.argv[1]](sys.argv[2], sys.argv[3], int(sys.argv[4]))
except Exception as error:
    print(error, end="")
    sys.exit(1)
)";

/// The cause of a failure is in the InputError, after `fault`.
void convert_by_pyarrow(const char* job, const NamedFile& from, const NamedFile& to,
                        const std::string& fault) {
  const Ended ended =
      run_subprocess({{caller().pyarrow_python(), "-c", kConverter, job, from.path(), to.path(),
                       concat(kMaxHeldBytes)},
                      "set BATTERYRUL_PYARROW_PYTHON to a Python that has pyarrow"});
  if (ended.status != 0) throw InputError(fault, printable(ended.output));
}

}  // namespace

bool has_parquet() {
  return !caller().pyarrow_python().empty();
}

void read_parquet(const Stored& file, const std::string& name, Allowance& allowance,
                  RowSink& sink) {
  if (!has_parquet()) throw NoData("is ", kWithoutArrow);
  const NamedFile csv(Stored{});
  convert_by_pyarrow("to_csv", NamedFile(file), csv, name + ": cannot be read as Parquet: ");
  allowance.spend(std::filesystem::file_size(csv.path()));
  FileSource text(csv.path());
  TextTable(text, name, ',').read(sink);
}

std::string parquet_bytes(const std::vector<ParquetColumn>& columns, const std::string& name) {
  if (!has_parquet()) throw InputError(name, ": would be ", kWithoutArrow);
  Json table = Json::array();
  for (const ParquetColumn& column : columns) {
    table.push_back(column.texts.empty() ? Json::array({column.name, "double", column.numbers})
                                         : Json::array({column.name, "string", column.texts}));
  }
  const std::string text = table.dump(-1, ' ', false, Json::error_handler_t::replace);
  const NamedFile parquet(Stored{});
  convert_by_pyarrow("from_json", NamedFile({.bytes = text}), parquet,
                     name + ": cannot be written: ");
  return read_file(parquet.path(), SIZE_MAX);
}

}  // namespace batteryrul::io
#endif
