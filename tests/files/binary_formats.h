#pragma once

#include <string>
#include <vector>

#include "files/cycler.h"

/// Writes cyclers' own formats, from the facts that others have published about them.
namespace batteryrul::test {

std::string nda_of(const Points& points, int version = 29, bool has_thermometer = false);
/// The main part of an .ndax file, which is a zip that holds it as data.ndc.
std::string ndc_of(const Points& points, int version = 2);
/// The part that goes with it for a thermometer on an auxiliary channel.
std::string auxiliary_ndc_of(const Points& points);
/// `last_column` is the id of a column of floats that follows the usual ones.
std::string mpr_of(const Points& points, int last_column = 70);
/// One sheet. Its texts are shared, and each runs on into a further record.
std::string xls_of(const Grid& grid);

/// A NumPy file, from the Python for its type and its shape.
std::string npy_of(const std::string& type, const std::string& shape, const std::string& values,
                   bool by_column = false);
std::string npy_of(const std::vector<double>& values);

/// A batch as Severson et al. document it, in MAT 7.3. Each cell has these capacities, less a
/// thousandth of an Ah for each cell before it, and a cycle life of 500 and its place.
std::string severson_batch(const std::string& scratch_file, size_t cells,
                           const std::vector<double>& capacities_ah);
/// A struct `cells` with a struct for each cell, c1 and on, that holds `cyc` and `cap`.
std::string struct_per_cell(const std::string& scratch_file,
                            const std::vector<std::vector<double>>& capacities_ah);

}  // namespace batteryrul::test
