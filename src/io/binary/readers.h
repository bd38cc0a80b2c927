#pragma once

#include <string>

#include "batteryrul/io/walk.h"
#include "bytes.h"
#include "source.h"

/// The readers of binary tables, each in the file of its name. A version or a column that is not
/// known is an InputError that names it.
namespace batteryrul::io {

void read_neware_nda(const Bytes& file, RowSink& sink);

/// The file whose presence makes a zip an .ndax.
inline constexpr std::string_view kNdaxMainPart = "data.ndc";
void read_neware_ndax(const Stored& zip, const std::string& name, Allowance& allowance,
                      RowSink& sink);

void read_biologic_mpr(const Bytes& file, RowSink& sink);

void read_parquet(const Stored& file, const std::string& name, Allowance& allowance, RowSink& sink);

/// Takes what a file of several tables holds, in order.
class Findings : public RowSink {
 public:
  /// The rows from now on belong to this table. A lone table needs no name.
  virtual void begin_table(const std::string& name) = 0;
  /// `name` is empty, or says which element of a large array the variables are.
  virtual void variables(const std::string& name, const std::vector<MatValue>& values) = 0;
};

// These go through libraries that trust the file, so run them with an IsolatedReader.
using UntrustedReader = void (*)(const std::filesystem::path& file, const std::string& name,
                                 Findings& findings);
void read_arbin_res(const std::filesystem::path& file, const std::string& name, Findings& findings);
void read_mat_hdf5(const std::filesystem::path& file, const std::string& name, Findings& findings);

}  // namespace batteryrul::io
