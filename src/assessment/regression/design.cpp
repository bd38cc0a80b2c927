#include "design.h"

#include <map>

#include "batteryrul/core/statistics.h"

namespace batteryrul::assessment {
namespace {

constexpr Eigen::Index kBumps = 5;

Eigen::Index width_of(const Factor& factor) {
  return factor.is_numeric ? 1 : std::ssize(factor.levels) - 1;
}

/// A parabola that goes on as a line outside the range tested, and Gaussian bumps within it.
Eigen::RowVectorXd curve_terms(const Factor& factor, double coordinate) {
  constexpr double kOfParabola = 0.45;
  constexpr double kOfBumps = 0.7;
  const double low = factor.coordinate_at(factor.levels.front().number);
  const double high = std::max(factor.coordinate_at(factor.levels.back().number), low + 1e-9);
  const double within = std::clamp(coordinate, low, high);
  Eigen::RowVectorXd terms(1 + kBumps);
  terms[0] = kOfParabola * within * (2 * coordinate - within);
  for (Eigen::Index i = 0; i < kBumps; ++i)
    terms[1 + i] =
        kOfBumps * std::exp(-std::pow((within - low) / (high - low) * (kBumps - 1) - i, 2) / 2);
  return terms;
}

}  // namespace

bool Design::is_left_to_settings(const Factor& factor, size_t factors) {
  constexpr size_t kMostLevels = 30;
  constexpr size_t kMostLevelsCompared = 100;
  // The name of a protocol would hide what its conditions do.
  if (factor.name == data::kGroup && factors > 1) return true;
  return !factor.is_numeric &&
         factor.levels.size() > (factor.is_compared ? kMostLevelsCompared : kMostLevels);
}

Design::Design(std::span<const Observation> observations, std::vector<Factor> factors, Form form,
               bool is_storage)
    : factors_(std::move(factors)), form_(form), blocks_{{Block::Kind::kFixed, 1}} {
  constexpr size_t kMostFlexible = 8;
  for (size_t i = 0; i < factors_.size(); ++i) {
    const Factor& factor = factors_[i];
    if (is_left_to_settings(factor, factors_.size())) continue;
    straight_.push_back(i);
    const bool is_fixed = form == Form::kLinear || factor.is_compared;
    blocks_.push_back({is_fixed ? Block::Kind::kFixed : Block::Kind::kLinear, width_of(factor)});
    if (form == Form::kFlexible && flexible_.size() < kMostFlexible &&
        (factor.is_compared || factor.role <= data::Role::kDesign))
      flexible_.push_back(i);
  }
  for (const size_t i : flexible_) {
    if (!factors_[i].is_numeric || (is_storage && factors_[i].is_temperature)) continue;
    curved_.push_back(i);
    blocks_.push_back({Block::Kind::kCurvature, 1 + kBumps});
  }
  if (flexible_.size() > 1) is_storage ? add_products() : add_surface(observations);
}

void Design::add_products() {
  constexpr Eigen::Index kMostProducts = 80;
  Eigen::Index products = 0;
  for (size_t i = 0; i < flexible_.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      const Eigen::Index more = width_of(factors_[flexible_[i]]) * width_of(factors_[flexible_[j]]);
      if (products + more > kMostProducts) continue;
      products += more;
      pairs_.emplace_back(flexible_[j], flexible_[i]);
    }
  }
  if (products > 0) blocks_.push_back({Block::Kind::kProducts, products});
}

void Design::add_surface(std::span<const Observation> observations) {
  constexpr size_t kMostCentres = 48;
  constexpr double kSquaredPace = 1.5;
  constexpr double kEvenShare = 0.1;
  std::map<std::string, const Observation*> settings;
  for (const Observation& each : observations) settings.emplace(setting_of(each.conditions), &each);
  const Eigen::ArrayXd shares =
      importances(observations, static_cast<double>(observations.size()) / settings.size());
  paces_ = (kSquaredPace * ((1 - kEvenShare) * shares + kEvenShare / shares.size())).sqrt();
  const std::vector<size_t> some = spread_evenly(settings.size(), kMostCentres);
  Eigen::MatrixXd centres(some.size(), point_of({}).size());
  for (Eigen::Index i = 0; i < centres.rows(); ++i)
    centres.row(i) = point_of(std::next(settings.begin(), some[i])->second->conditions);
  blocks_.push_back({Block::Kind::kSurface, surface_.emplace(std::move(centres)).columns()});
}

Eigen::VectorXd Design::importances(std::span<const Observation> observations,
                                    double replicates) const {
  constexpr double kRidge = 0.4;
  constexpr double kLeast = 1e-12;
  Eigen::MatrixXd rows = rows_of(observations);
  rows.rowwise() -= rows.colwise().mean().eval();
  Eigen::MatrixXd gram = rows.transpose() * rows;
  gram.diagonal().array() += kRidge * flexible_.size() * replicates;
  const Eigen::VectorXd coefficients =
      gram.llt().solve(rows.transpose() * medians_of(observations));
  Eigen::MatrixXd effects = Eigen::MatrixXd::Zero(rows.rows(), std::ssize(factors_));
  Eigen::Index next = 1;
  const auto add = [&](size_t factor, Eigen::Index width) {
    effects.col(factor) += rows.middleCols(next, width) * coefficients.segment(next, width);
    next += width;
  };
  for (const size_t i : straight_) add(i, width_of(factors_[i]));
  for (const size_t i : curved_) add(i, 1 + kBumps);
  const Eigen::ArrayXd sizes = effects(Eigen::all, flexible_).colwise().squaredNorm().transpose();
  return (sizes + kLeast) / (sizes + kLeast).sum();
}

Eigen::RowVectorXd Design::point_of(const data::Conditions& conditions) const {
  std::vector<double> point;
  for (size_t i = 0; i < flexible_.size(); ++i) {
    for (const double term : factors_[flexible_[i]].terms_of(conditions))
      point.push_back(paces_[i] * term);
  }
  return Eigen::RowVectorXd::Map(point.data(), std::ssize(point));
}

Eigen::RowVectorXd Design::row_of(const data::Conditions& conditions) const {
  constexpr double kLargestInAProduct = 2;
  Eigen::Index columns = 0;
  for (const Block& block : blocks_) columns += block.columns;
  Eigen::RowVectorXd row(columns);
  row[0] = 1;
  Eigen::Index next = 1;
  const auto append = [&](const Eigen::RowVectorXd& terms) {
    row.segment(std::exchange(next, next + terms.size()), terms.size()) = terms;
  };
  std::vector<Eigen::RowVectorXd> terms(factors_.size());
  for (const size_t i : straight_) append(terms[i] = factors_[i].terms_of(conditions));
  for (const size_t i : curved_) append(curve_terms(factors_[i], terms[i][0]));
  if (surface_) append(surface_->terms_at(point_of(conditions)));
  for (Eigen::RowVectorXd& each : terms)
    each = each.cwiseMax(-kLargestInAProduct).cwiseMin(kLargestInAProduct);
  for (const auto& [a, b] : pairs_) {
    for (const double term : terms[a]) append(term * terms[b] / std::sqrt(pairs_.size()));
  }
  return row;
}

Eigen::MatrixXd Design::rows_of(std::span<const Observation> observations) const {
  Eigen::MatrixXd rows(observations.size(), row_of({}).size());
  for (Eigen::Index i = 0; const Observation& each : observations)
    rows.row(i++) = row_of(each.conditions);
  return rows;
}

std::string Design::setting_of(const data::Conditions& conditions) const {
  std::string key;
  for (const Factor& factor : factors_) {
    if (const data::Condition* own = data::find_condition(conditions, factor.name))
      key += own->text;
    key += '\0';
  }
  return key;
}

}  // namespace batteryrul::assessment
