#pragma once

#include "company.h"
#include "outlook.h"
#include "tasks/forecaster.h"

namespace batteryrul::life {

/// One cell beside a company, ready to be asked about at any of its rows.
class Consultation {
 public:
  /// Both must outlive it.
  Consultation(const samples::Series& series, const Company& company);

  struct Question {
    Curve curve;
    std::vector<const Subject*> peers;
  };

  /// Appends the tokens of the rows up to `row`.
  Question ask(int64_t row, samples::SampleSet& set) const;

 private:
  std::span<const double> ages_;
  Record record_;
  Place place_;
  std::vector<const Subject*> candidates_;
  /// The latest choice among them, and the row that it was made at.
  mutable std::vector<const Subject*> chosen_;
  mutable int64_t chosen_at_ = -1;
};

/// Appends a window of tokens, without targets.
void append_question(const Subject& own, std::span<const Subject* const> peers,
                     samples::SampleSet& set);

/// The members' mean outputs.
std::vector<double> mean_outputs(std::span<const tasks::Answerer> members,
                                 const samples::SampleSet& set);

/// From each of the rows, which rise. After a sudden fall, the band allows for both of its causes.
std::vector<Outlook> outlooks_of(std::span<const tasks::Answerer> members,
                                 const samples::Series& series, const Consultation& consultation,
                                 std::span<const samples::Window> rows);

}  // namespace batteryrul::life
