#pragma once

#include "binary/bytes.h"
#include "columns.h"

namespace batteryrul::io {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

/// The columns of an array in NumPy's format: itself, its named fields, or those of its matrix.
/// They refer to `file`. NoData for an array that is no table, or that is pickled. `member` is its
/// name within an .npz file.
std::vector<ArrayColumn> npy_columns(const Bytes& file, const std::string& path,
                                     const std::string& member);

}  // namespace batteryrul::io
