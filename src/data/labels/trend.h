#pragma once

#include <optional>
#include <span>
#include <vector>

namespace batteryrul::data {

/// So many rows make a level. Fewer are an excursion.
inline constexpr size_t kLevelRows = 5;
/// However smooth a record is, rests and the weather move it by nearly this share.
inline constexpr double kLeastShift = 0.027;
/// No rest gives back more.
inline constexpr double kLargestJump = 0.11;

/// A change of level that the fade on neither side of it explains.
struct Shift {
  /// The last place before it, and the first after it.
  size_t from;
  size_t to;
  /// In the logarithm of capacity.
  double size;

  bool operator==(const Shift&) const = default;
  bool is_abrupt() const { return to - from <= 2; }
};

/// How large a change must be to stand out from the scatter of some levels.
struct Tolerance {
  explicit Tolerance(std::span<const double> levels);

  /// From their noise alone.
  double noise;
  double least;
};

/// The logarithms of a record's capacities, without its excursions. Each question is about its
/// newest rows, and is answered in units of the scatter around them.
struct Trend {
  std::vector<size_t> rows;
  std::vector<double> levels;
  /// Of every row. Scatter is measured on these, or each excursion would make it seem smaller.
  std::vector<double> all_levels;

  void add(double capacity);
  /// Takes out the rows within an excursion.
  void drop(const Shift& excursion);
  /// By the rows up to this place.
  Tolerance tolerance_at(size_t place) const;
  /// The last few rows before the newest, if they lie off the trend and the newest is back on it.
  /// Nothing up to the place `earliest` is one.
  std::optional<Shift> excursion(size_t earliest) const;
  /// The shift over `width` rows, from no earlier than `earliest`, that enough rows have now
  /// followed.
  std::optional<Shift> shift(size_t width, size_t earliest) const;
  /// Whether a shift still shows between the medians of many rows on either side, as one that a few
  /// stray rows make does not. It does if there are too few between the places given.
  bool bears_out(const Shift& shift, size_t earliest, size_t latest) const;
  /// A step that too few rows have followed to tell what it is.
  std::optional<Shift> last_step() const;
};

/// The standard deviation of a series about its trend, by a measure that steps and spikes do not
/// move, from values `lag` rows apart. It is 0 for too few.
double scatter_of(std::span<const double> series, size_t lag);

}  // namespace batteryrul::data
