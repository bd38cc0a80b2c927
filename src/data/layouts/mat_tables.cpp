#include "mat_tables.h"

#include <algorithm>

#include "batteryrul/core/log.h"
#include "batteryrul/io/row_writer.h"
#include "columns/column_map.h"
#include "curves/qv_change.h"

namespace batteryrul::data {
namespace {

using MatFields = std::vector<io::MatValue>;
using MatColumns = std::vector<const io::MatValue*>;

/// The vectors that are as long as the one that holds a capacity or a voltage. Without such a one,
/// the longest if `takes_any`, and else none.
MatColumns columns_among(const MatFields& fields, const ReadOptions& options, bool takes_any) {
  MatColumns vectors;
  std::vector<std::string> names;
  size_t length = 0;
  for (const io::MatValue& field : fields) {
    if (field.is_matrix || field.numbers.size() < 2) continue;
    vectors.push_back(&field);
    names.push_back(field.name);
    if (takes_any) length = std::max(length, field.numbers.size());
  }
  const ColumnMap map(names, options);
  for (const Meaning meaning :
       {Meaning::kSpecificCapacity, Meaning::kSoh, Meaning::kCapacity, Meaning::kCurrent}) {
    if (map[meaning]) length = vectors[map[meaning]->column]->numbers.size();
  }
  std::erase_if(vectors, [&](const io::MatValue* each) { return each->numbers.size() != length; });
  return vectors;
}

std::string matlab_text(const std::string& text) {
  std::string quoted = "'";
  for (const char c : printable(text)) quoted.append(c == '\'' ? 2 : 1, c);
  return quoted + "'";
}

bool holds_object(const MatFields& fields) {
  return std::ranges::any_of(fields, [](const io::MatValue& field) {
    return field.is_object || std::ranges::any_of(field.elements, holds_object);
  });
}

/// Severson's batches give Q(V) of each cycle as `Qdlin`, at the voltages in `Vdlin`.
MatFields with_curve_changes(MatFields summary, const MatFields& cell,
                             const CurveOptions& options) {
  const io::MatValue* numbers = io::find_field(summary, "cycle");
  const io::MatValue* cycles = io::find_field(cell, "cycles");
  const io::MatValue* voltages = io::find_field(cell, "vdlin");
  if (!numbers || !cycles || !voltages || cycles->elements.size() != numbers->numbers.size())
    return summary;
  QvChange change(options);
  for (size_t row = 0; row < cycles->elements.size(); ++row) {
    const io::MatValue* ah = io::find_field(cycles->elements[row], "qdlin");
    std::vector<QvCurve::Point> points;
    for (size_t i = 0; ah && i < std::min(ah->numbers.size(), voltages->numbers.size()); ++i)
      points.push_back(
          {static_cast<float>(voltages->numbers[i]), static_cast<float>(ah->numbers[i])});
    change.add(numbers->numbers[row], QvCurve(std::move(points)));
  }
  Cell changes;
  std::move(change).give_to(changes);
  for (Column& column : changes.columns) summary.push_back({column.name, std::move(column.values)});
  return summary;
}

class MatTableFinder {
 public:
  MatTableFinder(const io::Place& place, const ReadOptions& options, const MatTableTaker& take)
      : place_(place), options_(options), take_(take) {}

  /// `life` is the cycle life that a struct around these fields states.
  bool search(const MatFields& fields, const std::string& name, const io::MatValue* life,
              bool takes_any) {
    const io::MatValue* own_life = io::find_field(fields, "cycle_life");
    if (own_life && own_life->numbers.size() == 1) life = own_life;
    if (const MatColumns columns = columns_among(fields, options_, takes_any); !columns.empty()) {
      take_({place_.path, name}, [&](io::RowSink& sink) { write(columns, life, sink); });
      return true;
    }
    // Severson's batches have it beside the curves that it sums up.
    const io::MatValue* summary = io::find_field(fields, "summary");
    if (summary && summary->elements.size() == 1 &&
        search(with_curve_changes(summary->elements[0], fields, options_.curves), name, life,
               false))
      return true;
    bool found = false;
    for (const io::MatValue& field : fields) {
      for (size_t i = 0; i < field.elements.size(); ++i)
        found |=
            search(field.elements[i], name_of(field, i, name, fields.size() == 1), life, false);
    }
    return found;
  }

 private:
  static std::string name_of(const io::MatValue& field, size_t index, const std::string& outer,
                             bool is_alone) {
    for (const char* key : {"name", "cell", "cell_id", "id"}) {
      const io::MatValue* label = io::find_field(field.elements[index], key);
      if (label && !label->text.empty()) return label->text;
    }
    if (field.elements.size() == 1 && is_alone) return outer;
    return concat(outer, outer.empty() ? "" : ".", field.name,
                  field.elements.size() > 1 ? concat("-", index + 1) : "");
  }

  static void write(const MatColumns& columns, const io::MatValue* life, io::RowSink& sink) {
    io::RowWriter rows(sink);
    for (const io::MatValue* column : columns) rows.text(column->name);
    if (life) rows.text(life->name);
    rows.end_row();
    for (size_t row = 0; row < columns.front()->numbers.size(); ++row) {
      for (const io::MatValue* column : columns) rows.number(column->numbers[row]);
      if (life) rows.number(life->numbers.front());
      rows.end_row();
    }
  }

  const io::Place& place_;
  const ReadOptions& options_;
  const MatTableTaker& take_;
};

}  // namespace

void find_mat_tables(const io::Place& place, const std::vector<io::MatValue>& variables,
                     const ReadOptions& options, const MatTableTaker& take) {
  MatTableFinder finder(place, options, take);
  const bool is_struct = variables.size() == 1 && variables.front().elements.size() == 1;
  if (finder.search(variables, place.sheet, nullptr, false) ||
      finder.search(is_struct ? variables.front().elements.front() : variables, place.sheet,
                    nullptr, true))
    return;
  if (holds_object(variables)) {
    throw io::NoData(
        "holds a MATLAB object, such as a table, which only MATLAB can read; save it there as a "
        "table:",
        log::kNextLine, "t = struct2cell(load(", matlab_text(place.path), "));", log::kNextLine,
        "writetable(t{1}, 'cells.csv')");
  }
  throw io::NoData("is a MAT file with neither NASA's structure nor named vectors");
}

}  // namespace batteryrul::data
