#pragma once

#include <optional>

#include "factor.h"
#include "surface.h"

namespace batteryrul::assessment {

/// The columns of a regression.
class Design {
 public:
  /// A flexible design adds a curve for each number, and lets the factors act together.
  enum class Form : uint8_t { kLinear, kFlexible };

  /// Columns whose coefficients share a variance. Fixed ones have a flat prior.
  struct Block {
    enum class Kind : uint8_t { kFixed, kLinear, kCurvature, kProducts, kSurface };
    Kind kind;
    Eigen::Index columns;
  };

  /// The factors that matter most come first. In storage, temperature keeps to Arrhenius's law,
  /// so it gets no curve, and products take the place of a surface.
  Design(std::span<const Observation> observations, std::vector<Factor> factors, Form form,
         bool is_storage);

  const std::vector<Factor>& factors() const { return factors_; }
  const std::vector<Block>& blocks() const { return blocks_; }
  Form form() const { return form_; }

  Eigen::RowVectorXd row_of(const data::Conditions& conditions) const;
  Eigen::MatrixXd rows_of(std::span<const Observation> observations) const;

  /// The same for replicates, which are equal in every factor.
  std::string setting_of(const data::Conditions& conditions) const;

  /// Whether it has no columns, and acts only through the random effects of replicates.
  static bool is_left_to_settings(const Factor& factor, size_t factors);

 private:
  void add_products();
  void add_surface(std::span<const Observation> observations);
  /// The share of each flexible factor in what they do one by one.
  Eigen::VectorXd importances(std::span<const Observation> observations, double replicates) const;
  Eigen::RowVectorXd point_of(const data::Conditions& conditions) const;

  std::vector<Factor> factors_;
  Form form_;
  std::vector<Block> blocks_;
  /// Places among the factors.
  std::vector<size_t> straight_;
  std::vector<size_t> flexible_;
  std::vector<size_t> curved_;
  std::vector<std::pair<size_t, size_t>> pairs_;
  std::optional<Surface> surface_;
  /// How fast the surface varies with each flexible factor.
  Eigen::VectorXd paces_;
};

}  // namespace batteryrul::assessment
