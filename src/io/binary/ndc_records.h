#pragma once

#include <optional>

#include "bytes.h"

namespace batteryrul::io {

/// The records of an .ndc part. After a page of header, each page has a bit for each of its places,
/// then the places, then a checksum.
class NdcRecords {
 public:
  NdcRecords(const Bytes& part, size_t record_bytes)
      : part_(part), bytes_(record_bytes), per_page_((kPage - kFirstAt - 4) / record_bytes) {
    if (part.size() % kPage != 0) part.fail("is truncated or corrupt: a page is not whole");
  }

  /// The next place that is filled.
  std::optional<Bytes> next() {
    for (; (place_ / per_page_ + 1) * kPage < part_.size(); ++place_) {
      const Bytes page = part_.part((place_ / per_page_ + 1) * kPage, kPage);
      const size_t in_page = place_ % per_page_;
      if ((page.get<uint8_t>(4 + in_page / 8) >> in_page % 8 & 1) == 0) continue;
      ++place_;
      return page.part(kFirstAt + in_page * bytes_, bytes_);
    }
    return std::nullopt;
  }

  /// The place of the last record given, from 1.
  size_t index() const { return place_; }

 private:
  static constexpr size_t kPage = 4096;
  static constexpr size_t kFirstAt = 132;

  Bytes part_;
  size_t bytes_;
  size_t per_page_;
  size_t place_ = 0;
};

/// Before version 5, a part has pages of five records, of which the unused have no index.
template <typename Take>
void for_each_early_ndc_record(const Bytes& part, Take take) {
  constexpr size_t kPage = 512;
  constexpr size_t kRecordBytes = 94;
  constexpr size_t kIndexAt = 8;
  for (size_t page = kPage; page < part.size(); page += kPage) {
    for (size_t at = 5; at + kRecordBytes < kPage; at += kRecordBytes) {
      const Bytes record = part.part(page + at, kRecordBytes);
      if (record.get<uint32_t>(kIndexAt) != 0) take(record);
    }
  }
}

}  // namespace batteryrul::io
