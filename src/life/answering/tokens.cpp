#include "tokens.h"

#include <Eigen/Cholesky>
#include <numeric>
#include <stdexcept>

namespace batteryrul::life {
namespace {

/// The shares of an age at which two curves are compared.
constexpr std::array kShares = {0.1, 0.3, 0.5, 0.7, 0.85, 0.94};
using Profile = std::array<double, kShares.size()>;

/// The logarithm of the root of the mean square.
double size_of(const Profile& gaps) {
  constexpr double kLeast = 0.008;
  const double squares = std::inner_product(gaps.begin(), gaps.end(), gaps.begin(), 0.0);
  return std::log(squares / gaps.size() + kLeast * kLeast) / 2;
}

/// The same, once the two curves are moved to the same mean level.
double size_of_shape(Profile gaps) {
  const double centre = std::reduce(gaps.begin(), gaps.end()) / (gaps.size() + 1);
  for (double& gap : gaps) gap -= centre;
  return size_of(gaps);
}

/// Where a peer's token has what.
enum TokenPlace {
  kForecasts = 0,
  /// These are 0 for a peer that is just like the cell.
  kDifferences = 3 * kDrops,
  kOthers = kDifferences + 17,
  kDistance = kOthers,
  kLead,
  kBlendMarks = kTokenWidth - 6
};
using Token = Eigen::Matrix<float, kTokenWidth, 1>;

Token token_of(const std::vector<double>& values) {
  if (values.size() > kBlendMarks) throw std::logic_error("a token is overfull");
  Token token = Token::Zero();
  for (int i = 0; i < std::ssize(values); ++i)
    token[i] = std::isnan(values[i]) ? 0 : std::clamp(values[i], -kLargestInput, kLargestInput);
  return token;
}

/// The peer that is not there: ridge regression of the tokens on their differences from the cell,
/// read off where there is none. It weighs most the `nearest` of those that lead by `lead`.
Token blend_of(std::span<const Token> peers, size_t nearest, double lead, float penalty) {
  constexpr int kCount = kOthers - kDifferences;
  constexpr int kTellingForecast = 3 * 7;
  using Differences = Eigen::Matrix<float, kCount, 1>;
  std::vector<float> weights;
  for (const Token& peer : peers) {
    const auto lag = static_cast<float>(fade_size(lead) / 3 - peer[kLead]);
    weights.push_back(peer[kDistance] + 3 * std::max(lag, 0.F));
  }
  std::vector<float> rising = weights;
  std::ranges::sort(rising);
  const float reach = rising[std::min(nearest, rising.size()) - 1] - rising.front() + 0.3F;
  float total = 0;
  Token centre = Token::Zero();
  for (size_t i = 0; i < peers.size(); ++i) {
    total += weights[i] = std::exp(-1.5F * (weights[i] - rising.front()) / reach);
    centre += weights[i] * peers[i];
  }
  centre /= total;
  Eigen::Matrix<float, kCount, kCount> gram = decltype(gram)::Identity() * penalty;
  for (size_t i = 0; i < peers.size(); ++i) {
    const Differences x = (peers[i] - centre).segment<kCount>(kDifferences);
    gram.noalias() += weights[i] * x * x.transpose();
  }
  const Differences away = centre.segment<kCount>(kDifferences);
  const Differences pull = gram.llt().solve(away);
  Token blend = centre;
  float scatter = 0;
  for (size_t i = 0; i < peers.size(); ++i) {
    const Token offset = peers[i] - centre;
    blend -= weights[i] * offset.segment<kCount>(kDifferences).dot(pull) * offset;
    scatter += weights[i] * offset[kTellingForecast] * offset[kTellingForecast] / total;
  }
  blend.tail<kTokenWidth - kBlendMarks>() << 1, std::log(total),
      std::log(away.dot(pull) + 0.05F) / 2, std::log(scatter + 0.0004F) / 2 + 2,
      3 * (blend - centre)[kTellingForecast], penalty;
  return blend.cwiseMax(-kLargestInput).cwiseMin(kLargestInput);
}

/// Lays other cells' curves over that of one cell.
class Overlay {
 public:
  explicit Overlay(const Subject& own)
      : own_(own.curve),
        place_(*own.place),
        depth_(own_.ceiling.front() - std::ranges::min(own_.levels) + kFaintFade),
        fallen_(own_.ceiling.front() - own_.now()) {
    for (size_t i = 0; i < kShares.size(); ++i) profile_[i] = own_.at(own_.age * kShares[i]);
  }

  /// How much further the other has faded.
  double lead_of(const Subject& other) const { return own_.now() - other.curve.now(); }

  double distance_to(const Subject& other) const {
    return distance_to(other, gaps_by_fade(other.curve), gaps_by_age(other.curve));
  }

  std::vector<double> values_of(const Subject& other) const {
    const Curve& curve = other.curve;
    const double matched = matching_age(curve);
    const std::optional<double> apart = distance_between(place_, *other.place);
    const Profile by_fade = gaps_by_fade(curve);
    const Profile by_age = gaps_by_age(curve);
    std::vector<double> values;
    values.reserve(kTokenWidth);
    for (const double drop : kDropSizes) {
      const double end = curve.age_at(own_.now() - drop);
      values.insert(values.end(),
                    {learned(std::max(end - matched, 0.0) / matched), learned(end / own_.age - 1),
                     std::asinh(4 * std::max(end / curve.age - 1, 0.0)) / 2});
    }
    values.push_back(3 * std::log(matched / own_.age));
    for (const double share : {0.5, 0.25, 0.1}) {
      const double fall = curve.at(matched * (1 - share)) - curve.at(matched);
      values.push_back(2 * (fade_size(fall / share) - fade_size(own_.rate(share) * own_.age)));
    }
    const double same_age = std::min(own_.age, curve.age);
    values.push_back(2 * (fade_size(4 * (curve.at(0.75 * same_age) - curve.at(same_age))) -
                          fade_size(own_.rate(0.25) * own_.age)));
    for (size_t i = 0; i < kShares.size(); ++i)
      values.insert(values.end(), {std::asinh(10 * by_fade[i]), std::asinh(5 * by_age[i]) / 2});
    values.insert(
        values.end(),
        {distance_to(other, by_fade, by_age) + 4, fade_size(lead_of(other)) / 3, 1,
         apart ? 1.0 : 0.0, is_replicate(other) ? 1.0 : 0.0, apart ? std::log(*apart + 0.1) / 2 : 0,
         std::log(curve.age / own_.age), size_of(by_fade) + 2.5, size_of(by_age) + 2,
         size_of_shape(by_age) + 2.5, std::log(std::min(curve.rows, 64.0) / 16),
         fade_size(curve.rate(0.2) * curve.age) - fade_size(curve.rate(0.6) * curve.age),
         fade_size(curve.rate(0.07) * curve.age) - fade_size(curve.rate(0.2) * curve.age)});
    return values;
  }

 private:
  bool is_replicate(const Subject& other) const {
    return place_.group >= 0 && place_.group == other.place->group;
  }

  double distance_to(const Subject& other, const Profile& by_fade, const Profile& by_age) const {
    return 0.7 * size_of(by_fade) + 0.5 * (size_of(by_age) + size_of_shape(by_age)) +
           0.3 * std::log(distance_between(place_, *other.place).value_or(1) + 0.1) -
           (is_replicate(other) ? 0.5 : 0);
  }

  /// When the other had faded as far. A cell that has hardly faded is compared by its age.
  double matching_age(const Curve& other) const {
    constexpr double kFarthestPace = 20;
    constexpr double kTellingFall = 0.004;
    const double as_far =
        std::clamp(other.age_at(own_.now()), own_.age / kFarthestPace, own_.age * kFarthestPace);
    const double trust = std::min(fallen_ / kTellingFall, 1.0);
    return trust < 1 ? own_.age * std::pow(as_far / own_.age, trust) : as_far;
  }

  Profile gaps_by_fade(const Curve& other) const {
    const double matched = matching_age(other);
    Profile gaps{};
    for (size_t i = 0; i < gaps.size(); ++i)
      gaps[i] = (other.at(matched * kShares[i]) - profile_[i]) / depth_;
    return gaps;
  }

  /// Up to the age that both have reached.
  Profile gaps_by_age(const Curve& other) const {
    Profile gaps{};
    for (size_t i = 0; i < gaps.size(); ++i) {
      gaps[i] = (other.age >= own_.age
                     ? other.at(own_.age * kShares[i]) - profile_[i]
                     : other.at(other.age * kShares[i]) - own_.at(other.age * kShares[i])) /
                depth_;
    }
    return gaps;
  }

  const Curve& own_;
  const Place& place_;
  double depth_;
  double fallen_;
  Profile profile_{};
};

}  // namespace

std::vector<size_t> choose_peers(const Subject& own, std::span<const Subject* const> others) {
  constexpr std::array kLeads = {-1e9, 0.01, 0.035, 0.08, 0.14};
  const Overlay overlay(own);
  struct Candidate {
    double distance;
    double lead;
    size_t place;
  };
  std::vector<Candidate> left;
  left.reserve(others.size());
  for (size_t i = 0; i < others.size(); ++i)
    left.push_back({overlay.distance_to(*others[i]), overlay.lead_of(*others[i]), i});
  std::vector<size_t> chosen;
  for (size_t turn = 0; chosen.size() < kPeers && !left.empty(); ++turn) {
    // Where none is so far ahead, the furthest takes its place.
    const double lead = kLeads[turn % kLeads.size()];
    const auto best = std::ranges::min_element(left, {}, [&](const Candidate& each) {
      return std::pair(std::max(lead - each.lead, 0.0), each.distance);
    });
    chosen.push_back(best->place);
    *best = left.back();
    left.pop_back();
  }
  return chosen;
}

void append_tokens(const Subject& own, std::span<const Subject* const> peers,
                   std::vector<float>& rows) {
  const Overlay overlay(own);
  std::vector<Token> tokens;
  for (const Subject* peer : peers) tokens.push_back(token_of(overlay.values_of(*peer)));
  const auto append = [&](const Token& token) {
    rows.insert(rows.end(), token.begin(), token.end());
  };
  for (size_t i = 0; i < kShownPeers; ++i) append(i < tokens.size() ? tokens[i] : Token::Zero());
  if (tokens.empty()) {
    rows.resize(rows.size() + size_t{kBlends} * kTokenWidth);
  } else {
    append(blend_of(tokens, 6, 0.01, 1));
    append(blend_of(tokens, 24, 0.01, 0.3));
    append(blend_of(tokens, 12, 0.08, 0.6));
  }
  const Curve& curve = own.curve;
  append(token_of(own_values(Knots<double>{{curve.levels.begin(), curve.levels.end()},
                                           curve.age * curve.scale(),
                                           curve.rows,
                                           curve.last_gap * curve.scale(),
                                           curve.unit_days > 0 ? 1.0 : 0.0})));
}

}  // namespace batteryrul::life
