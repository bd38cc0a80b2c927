#include "distributions.h"

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/erf.hpp>

namespace batteryrul::eval {
namespace {

namespace policies = boost::math::policies;
/// Long doubles would take several times as long.
using Quick = policies::policy<policies::promote_double<false>,
                               policies::overflow_error<policies::ignore_error>,
                               policies::domain_error<policies::ignore_error>>;

}  // namespace

double normal_score(double share) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * share, Quick());
}

double student_bound(double level, double degrees) {
  return quantile(boost::math::students_t_distribution<double, Quick>(degrees), (1 + level) / 2);
}

}  // namespace batteryrul::eval
