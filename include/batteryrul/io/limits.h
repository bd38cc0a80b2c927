#pragma once

#include <cstddef>
#include <cstdint>

/// Input past these is refused. Each lies far above what cyclers write.
namespace batteryrul::io {

inline constexpr size_t kMiB = size_t{1} << 20;

inline constexpr size_t kMaxLineBytes = kMiB;
inline constexpr size_t kMaxColumns = 4096;
inline constexpr int kMaxLinesInField = 100;

/// Archives within archives; a .tar.gz counts as two.
inline constexpr int kMaxArchiveDepth = 8;
inline constexpr size_t kMaxArchiveMembers = 1'000'000;

/// A file may unpack to kFreeExpansionBytes plus kMaxExpansion times its size.
inline constexpr uint64_t kMaxExpansion = 200;
inline constexpr uint64_t kFreeExpansionBytes = 32 * kMiB;

/// What cannot be streamed: a MAT file, a zip inside an archive, the strings of a workbook.
inline constexpr size_t kMaxHeldBytes = 1024 * kMiB;

}  // namespace batteryrul::io
