#pragma once

#include <cstddef>
#include <cstdint>

/// Input past these is refused. Each lies far above what cyclers write.
namespace batteryrul::io {

inline constexpr size_t kMiB = size_t{1} << 20;

inline constexpr size_t kMaxLineBytes = kMiB;
inline constexpr size_t kMaxColumns = 4096;
inline constexpr size_t kMaxSheets = 1000;
inline constexpr int kMaxLinesInField = 100;

/// Archives within archives; a .tar.gz counts as two.
inline constexpr int kMaxArchiveDepth = 8;
inline constexpr size_t kMaxArchiveMembers = 1'000'000;

/// A file may unpack to kFreeExpansionBytes plus kMaxExpansion times its size.
inline constexpr uint64_t kMaxExpansion = 200;
inline constexpr uint64_t kFreeExpansionBytes = 32 * kMiB;

/// What cannot be streamed: a MAT file before version 7.3, a Neware, BioLogic, NumPy or .xls file,
/// a binary file inside an archive, the strings of a workbook.
inline constexpr size_t kMaxHeldBytes = 1024 * kMiB;
/// A JSON file is held whole, at some 20 to 100 bytes for each value.
inline constexpr size_t kMaxJsonBytes = 512 * kMiB;
inline constexpr size_t kMaxJsonValues = 30'000'000;
inline constexpr int kMaxJsonDepth = 32;
/// One cell of a MAT 7.3 batch, or else all of the file's variables.
inline constexpr size_t kMaxMatCellBytes = 400 * kMiB;

/// What the library that reads a .res or MAT 7.3 file may take. It has so many seconds of
/// the processor, and one more for each kLibraryBytesPerSecond of the file.
inline constexpr uint64_t kMaxLibraryBytes = 3072 * kMiB;
inline constexpr uint64_t kLibrarySeconds = 10;
inline constexpr uint64_t kLibraryBytesPerSecond = 4 * kMiB;

}  // namespace batteryrul::io
