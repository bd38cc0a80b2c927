// A MAT file of version 7.3 is HDF5. A struct is a group. In an array of structs each field is a
// list of references, one for each element, and a cell array is such a list too.
#include <hdf5.h>

#include <algorithm>

#include "batteryrul/io/limits.h"
#include "readers.h"

namespace batteryrul::io {
namespace {

class Hdf5Reader {
 public:
  Hdf5Reader(const std::string& name, Findings& findings) : name_(name), findings_(findings) {}

  void read(const std::filesystem::path& path) {
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    // Locks fail on the file systems of many clusters, and nothing is written.
    const Handle access = open(H5Pcreate(H5P_FILE_ACCESS));
    // The default driver resolves links, and so cannot open a temporary file that has no name.
    H5Pset_fapl_stdio(*access);
    H5Pset_file_locking(*access, false, true);
    const Handle file = open(H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access));
    std::vector<MatValue> small;
    for (const std::string& name : names_in(*file)) {
      const Handle variable = open(H5Oopen(*file, name.c_str(), H5P_DEFAULT));
      if (hands_over_cells(*variable, name)) continue;
      small.push_back(value_of(*variable, name, 0));
    }
    if (!small.empty()) findings_.variables("", small);
  }

 private:
  struct Closer {
    void operator()(const hid_t* id) const {
      H5Idec_ref(*id);
      delete id;
    }
  };
  using Handle = std::unique_ptr<hid_t, Closer>;
  using References = std::vector<hobj_ref_t>;

  void check(int64_t status) const {
    if (status < 0) throw InputError(name_, ": is a truncated or corrupt MAT 7.3 file");
  }

  Handle open(hid_t id) const {
    check(id);
    return Handle(new hid_t(id));
  }

  Handle follow(hid_t from, hobj_ref_t reference) const {
    return open(H5Rdereference2(from, H5P_DEFAULT, H5R_OBJECT, &reference));
  }

  std::vector<std::string> names_in(hid_t group) const {
    std::vector<std::string> names;
    const auto add = [](hid_t, const char* name, const H5L_info_t* link, void* list) {
      // A link of another kind may lead to another file.
      if (name[0] != '#' && link->type == H5L_TYPE_HARD)
        static_cast<std::vector<std::string>*>(list)->emplace_back(name);
      return 0;
    };
    check(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
    return names;
  }

  std::string class_of(hid_t object) const {
    if (H5Aexists(object, "MATLAB_class") <= 0) return "";
    const Handle attribute = open(H5Aopen(object, "MATLAB_class", H5P_DEFAULT));
    const Handle type = open(H5Aget_type(*attribute));
    if (H5Tis_variable_str(*type) != 0) return "";
    std::string text(H5Aget_storage_size(*attribute) + 1, '\0');
    check(H5Aread(*attribute, *type, text.data()));
    return text.substr(0, text.find('\0'));
  }

  bool holds(hid_t object, H5T_class_t kind) const {
    return H5Iget_type(object) == H5I_DATASET && H5Tget_class(*open(H5Dget_type(object))) == kind;
  }

  template <typename T>
  std::vector<T> values_in(hid_t dataset, hid_t type) {
    const hssize_t count = H5Sget_simple_extent_npoints(*open(H5Dget_space(dataset)));
    check(count);
    check(-H5Pget_external_count(*open(H5Dget_create_plist(dataset))));
    hold(count);
    std::vector<T> values(count);
    if (count > 0) check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return values;
  }

  void hold(uint64_t numbers) {
    if (numbers > kMaxMatCellBytes ||
        (held_bytes_ += numbers * sizeof(double)) > kMaxMatCellBytes) {
      throw InputError(name_, ": one cell or variable is past the limit of ",
                       kMaxMatCellBytes / kMiB, " MiB");
    }
  }

  /// The fields of an array of structs. Empty for anything else.
  std::vector<std::pair<std::string, References>> fields_of_array(hid_t object) {
    std::vector<std::pair<std::string, References>> fields;
    if (H5Iget_type(object) != H5I_GROUP) return fields;
    for (const std::string& name : names_in(object)) {
      const Handle field = open(H5Oopen(object, name.c_str(), H5P_DEFAULT));
      if (!holds(*field, H5T_REFERENCE) || class_of(*field) == "cell") return {};
      fields.emplace_back(name, values_in<hobj_ref_t>(*field, H5T_STD_REF_OBJ));
      check(fields.back().second.size() == fields.front().second.size() ? 0 : -1);
    }
    return fields;
  }

  /// Severson's batches hold each cell's summary beside its cycles, which take gigabytes.
  bool hands_over_cells(hid_t variable, const std::string& name) {
    const auto fields = fields_of_array(variable);
    if (std::ranges::none_of(fields, [](auto& field) { return field.first == "summary"; }))
      return false;
    const uint64_t held_before = held_bytes_;
    for (size_t i = 0; i < fields.front().second.size(); ++i) {
      MatValue cell{.name = name};
      std::vector<MatValue>& values = cell.elements.emplace_back();
      for (const auto& [field, references] : fields) {
        values.push_back(
            value_of(*follow(variable, references[i]), field, 1, field == "cycles" ? "Qdlin" : ""));
      }
      findings_.variables(concat(name, "-", i + 1), {std::move(cell)});
      held_bytes_ = held_before;
    }
    return true;
  }

  MatValue value_of(hid_t object, const std::string& name, int depth,
                    const std::string& only = "") {
    constexpr int kMaxDepth = 32;
    check(kMaxDepth - depth);
    hold(sizeof(MatValue) / sizeof(double));
    MatValue value{.name = name};
    const std::string kind = class_of(object);
    value.is_object = H5Aexists(object, "MATLAB_object_decode") > 0;
    if (value.is_object || H5Aexists(object, "MATLAB_empty") > 0) return value;
    if (H5Iget_type(object) == H5I_GROUP) {
      add_elements(value, object, depth, only);
    } else if (holds(object, H5T_REFERENCE)) {
      for (const hobj_ref_t reference : values_in<hobj_ref_t>(object, H5T_STD_REF_OBJ))
        value.add_content(value_of(*follow(object, reference), name, depth + 1));
    } else if (holds(object, H5T_FLOAT) || holds(object, H5T_INTEGER)) {
      value.numbers = values_in<double>(object, H5T_NATIVE_DOUBLE);
      std::vector<hsize_t> sizes(H5S_MAX_RANK);
      check(H5Sget_simple_extent_dims(*open(H5Dget_space(object)), sizes.data(), nullptr));
      value.is_matrix = std::ranges::count_if(sizes, [](hsize_t size) { return size > 1; }) > 1;
      if (kind == "char") value.turn_into_text();
    }
    return value;
  }

  void add_elements(MatValue& value, hid_t group, int depth, const std::string& only) {
    const auto fields = fields_of_array(group);
    value.elements.resize(fields.empty() ? 1 : fields.front().second.size());
    for (const auto& [name, references] : fields) {
      for (size_t i = 0; i < references.size() && (only.empty() || name == only); ++i)
        value.elements[i].push_back(value_of(*follow(group, references[i]), name, depth + 1));
    }
    for (const std::string& name : fields.empty() ? names_in(group) : std::vector<std::string>()) {
      const Handle field = open(H5Oopen(group, name.c_str(), H5P_DEFAULT));
      value.elements.front().push_back(value_of(*field, name, depth + 1));
    }
  }

  const std::string& name_;
  Findings& findings_;
  uint64_t held_bytes_ = 0;
};

}  // namespace

void read_mat_hdf5(const std::filesystem::path& file, const std::string& name, Findings& findings) {
  Hdf5Reader(name, findings).read(file);
}

}  // namespace batteryrul::io
