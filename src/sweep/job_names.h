#pragma once

#include "batteryrul/sweep/jobs.h"

namespace batteryrul::sweep {

/// A job keeps the name under which it first stood in a folder, though another table calls it
/// otherwise.
class JobNames {
 public:
  explicit JobNames(const std::filesystem::path& folder);

  Job job_of(const Variant& variant, int64_t seed);
  Job untrained_job_of(const Variant& variant, int64_t seed);

 private:
  /// By their checksums and seeds.
  std::map<std::string, std::string> names_;
};

}  // namespace batteryrul::sweep
