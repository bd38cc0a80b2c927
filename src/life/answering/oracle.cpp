#include "oracle.h"

#include "sudden_falls.h"

namespace batteryrul::life {

Consultation::Consultation(const samples::Series& series, const Company& company)
    : ages_(series.cycles),
      record_(record_of(series)),
      place_(company.conditions().place_of(series.conditions)),
      candidates_(company.candidates_for(series, place_)) {}

Consultation::Question Consultation::ask(int64_t row, samples::SampleSet& set) const {
  const Subject own{record_.until(row + 1), &place_};
  Question question{own.curve};
  // Choosing takes most of the time, so rows that lie close together share one choice.
  constexpr int64_t kRowsOfAChoice = 8;
  constexpr double kCloseShare = 0.1;
  const int64_t shared = row - row % kRowsOfAChoice;
  const int64_t chosen_at = ages_[row] - ages_[shared] < kCloseShare * own.curve.age ? shared : row;
  if (std::exchange(chosen_at_, chosen_at) != chosen_at && !candidates_.empty()) {
    chosen_.clear();
    for (const size_t i : choose_peers({record_.until(chosen_at + 1), &place_}, candidates_))
      chosen_.push_back(candidates_[i]);
  }
  question.peers = chosen_;
  append_question(own, question.peers, set);
  return question;
}

void append_question(const Subject& own, std::span<const Subject* const> peers,
                     samples::SampleSet& set) {
  set.window = kTokens;
  set.features = kTokenWidth;
  set.starts.push_back(set.size() * kTokens);
  append_tokens(own, peers, set.rows);
}

std::vector<double> mean_outputs(std::span<const tasks::Answerer> members,
                                 const samples::SampleSet& set) {
  std::vector<double> mean;
  for (const tasks::Answerer& member : members) {
    const std::vector<float> outputs = member.model(set);
    tasks::add_share(mean, {outputs.begin(), outputs.end()}, members.size());
  }
  return mean;
}

std::vector<Outlook> outlooks_of(std::span<const tasks::Answerer> members,
                                 const samples::Series& series, const Consultation& consultation,
                                 std::span<const samples::Window> rows) {
  const std::vector<double>& ages = series.cycles;
  const double unit_days = days_in(series.age_unit);
  const auto first_for = [&](int64_t last) {
    const double reach = std::min(kSteadyingAges / (unit_days > 0 ? unit_days : 1),
                                  kSteadyingShare * (ages[last] - ages.front()));
    const int64_t first = std::ranges::upper_bound(ages, ages[last] - reach) - ages.begin();
    return std::min(std::max<int64_t>({first, last + 1 - kSteadyingRows, kFewestRows - 1}), last);
  };
  std::vector<std::optional<SuddenFall>> falls;
  std::map<int64_t, size_t> places;
  samples::SampleSet set;
  std::vector<Consultation::Question> questions;
  const auto ask_up_to = [&](int64_t last) {
    for (int64_t row = first_for(last); row <= last; ++row) {
      if (places.emplace(row, questions.size()).second)
        questions.push_back(consultation.ask(row, set));
    }
  };
  for (const samples::Window each : rows) {
    ask_up_to(each.last);
    if (const auto& fall = falls.emplace_back(sudden_fall(series, each.last)))
      ask_up_to(fall->from);
  }
  const std::vector<double> outputs = mean_outputs(members, set);
  std::vector<Glance> glances;
  for (size_t i = 0; i < questions.size(); ++i) {
    glances.emplace_back(questions[i].curve, std::span(outputs).subspan(i * kOutputs, kOutputs),
                         std::ssize(questions[i].peers));
  }
  const auto outlook_from = [&](int64_t last) {
    std::vector<Glance> own;
    for (int64_t row = first_for(last); row <= last; ++row) own.push_back(glances[places.at(row)]);
    return Outlook(std::move(own));
  };
  std::vector<Outlook> outlooks;
  for (size_t i = 0; i < rows.size(); ++i) {
    Outlook& outlook = outlooks.emplace_back(outlook_from(rows[i].last));
    const std::optional<SuddenFall>& fall = falls[i];
    if (fall) outlook.allow_for(outlook_from(fall->from));
    if (fall && fall->rate > 0) outlook.allow_for(fall->rate);
  }
  return outlooks;
}

}  // namespace batteryrul::life
