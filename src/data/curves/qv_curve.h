#pragma once

#include <cstddef>
#include <vector>

namespace batteryrul::data {

/// Q(V): the charge that a discharge has given by the time it first falls to each voltage. Only a
/// sketch is kept, so that memory does not grow with the samples.
class QvCurve {
 public:
  struct Point {
    float voltage_v;
    float ah;
  };

  /// Takes the samples of a discharge in order.
  class Sketcher {
   public:
    Sketcher(double fall_v, size_t samples);
    void add(double voltage_v, double ah) {
      if (!is_wanted_ || (!points_.empty() && voltage_v >= points_.back().voltage_v)) return;
      points_.push_back({static_cast<float>(voltage_v), static_cast<float>(ah)});
    }
    QvCurve finish() &&;

   private:
    bool is_wanted_;
    std::vector<Point> points_;
  };

  QvCurve() = default;
  /// The voltages fall.
  explicit QvCurve(std::vector<Point> points) : points_(std::move(points)) {}

  bool empty() const { return points_.size() < 2; }
  double highest_v() const { return points_.front().voltage_v; }
  double lowest_v() const { return points_.back().voltage_v; }

  /// Adds a later part of the same discharge, which began when `given_ah` had been given.
  void append(const QvCurve& later, double given_ah);
  /// At `count` even steps from `high_v` down to `low_v`. Beyond its ends the curve is level.
  std::vector<double> at_even_steps(double high_v, double low_v, size_t count) const;

 private:
  void thin();

  std::vector<Point> points_;
};

}  // namespace batteryrul::data
