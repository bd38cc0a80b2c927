#pragma once

#include "batteryrul/eval/calibration.h"
#include "fan.h"

namespace batteryrul::life {

/// What the network says from one row of a cell.
struct Glance {
  /// `outputs` has both of its answers, of which the second counts if there are peers.
  Glance(const Curve& own, std::span<const double> outputs, int64_t of_peers);

  /// The time from that row to an SOH, by the times of the fan.
  double left(const Fan<double>::Times& times, double soh, bool is_upper_bound) const {
    return age * Fan<double>::left(times, now - soh / start, is_upper_bound);
  }

  double age;
  double start;
  double now;
  int64_t peers;
  Fan<double> fan;
};

/// The whole distribution of the time that a cell will take to fall to any SOH. Times count from
/// the cell's last row.
class Outlook {
 public:
  /// From its last rows, in their order.
  explicit Outlook(std::vector<Glance> glances) : glances_(std::move(glances)) {}

  /// Widens the band to hold that of an outlook from an earlier row.
  void allow_for(const Outlook& earlier);
  /// Widens it to hold a straight fall at this rate.
  void allow_for(double rate);

  /// For each SOH, the time and its band, with the interval at `level` if there is a calibration.
  /// The time keeps the error in percent of life least, and so lies on the short side of the
  /// median.
  std::vector<eval::Forecast> forecasts(std::span<const double> sohs,
                                        const eval::Calibration* calibration, double level) const;
  eval::Forecast forecast(double soh, const eval::Calibration* calibration, double level) const {
    return std::move(forecasts({&soh, 1}, calibration, level).front());
  }

 private:
  using TimesOf = std::function<Fan<double>::Times(const Fan<double>&)>;
  std::vector<double> times_to(std::span<const double> sohs, const TimesOf& times_of,
                               bool is_upper_bound) const;

  std::vector<Glance> glances_;
};

}  // namespace batteryrul::life
