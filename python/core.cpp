// <batteryrul/batteryrul.h> for Python. Options come as JSON, and numbers as the bytes of doubles.
#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <cstring>
#include <future>
#include <mutex>

#include "batteryrul/batteryrul.h"

namespace batteryrul {
namespace {

namespace nb = nanobind;
using Paths = std::vector<std::filesystem::path>;

Paths paths_of(const std::vector<std::string>& names) {
  return {names.begin(), names.end()};
}

/// From a list of paths, or a dict of columns.
Source source_of(nb::handle given) {
  if (!nb::isinstance<nb::dict>(given))
    return {paths_of(nb::cast<std::vector<std::string>>(given))};
  Source source;
  for (const auto [name, values] : nb::borrow<nb::dict>(given)) {
    Array& column = source.columns.emplace_back(Array{nb::cast<std::string>(name)});
    if (!nb::isinstance<nb::bytes>(values)) {
      column.values = nb::cast<std::vector<std::string>>(values);
      continue;
    }
    const auto bytes = nb::borrow<nb::bytes>(values);
    auto& numbers = column.values.emplace<std::vector<double>>(bytes.size() / sizeof(double));
    std::memcpy(numbers.data(), bytes.c_str(), numbers.size() * sizeof(double));
  }
  return source;
}

nb::object text_of(const std::string& text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

/// A column is bytes if all its fields are measures, and else a list.
nb::dict columns_of(const tables::Table& table) {
  nb::dict columns;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    std::vector<double> numbers;
    for (const tables::Row& row : table.rows) {
      if (const auto* number = std::get_if<double>(&row[i])) numbers.push_back(*number);
    }
    const nb::object name = text_of(table.columns[i]);
    if (numbers.size() == table.rows.size()) {
      columns[name] = nb::bytes(numbers.data(), numbers.size() * sizeof(double));
      continue;
    }
    nb::list fields;
    for (const tables::Row& row : table.rows) {
      if (const auto* text = std::get_if<std::string>(&row[i])) {
        fields.append(text_of(*text));
      } else if (const auto* count = std::get_if<int64_t>(&row[i])) {
        fields.append(*count);
      } else {
        fields.append(nb::none());
      }
    }
    columns[name] = fields;
  }
  return columns;
}

/// One call of the library. It runs on a thread of its own, while Python's thread passes on its
/// messages and watches for Ctrl-C.
class Call {
 public:
  Call(const nb::dict& sources, const std::string& options, nb::callable hear)
      : options_(Json::parse(options)), hear_(std::move(hear)) {
    request_.data = source_of(sources["data"]);
    request_.like = source_of(sources["like"]);
    request_.conditions = source_of(sources["conditions"]);
    since_ = source_of(sources["since"]);
    take("reading", request_.reading);
    take("set", request_.set);
    take("data_dir", request_.data_dir);
    take("device", request_.device);
    take("threads", request_.threads);
    take("level", request_.level);
    take("pyarrow_python", request_.pyarrow_python);
    take("libtorch_folder", request_.libtorch_folder);
    request_.listener = {.log =
                             [this](log::Level level, const std::string& text) {
                               post(level == log::Level::kInfo ? "info" : "warning", text);
                             },
                         .progress = [this](const std::string& line) { post("progress", line); },
                         .should_stop = [this] { return is_stopping_.load(); }};
  }

  nb::dict read() {
    return columns_of(run([&] { return read_cycles(request_); }));
  }

  nb::dict predict(const Model& model) {
    PredictOptions options;
    take("all_cycles", options.all_cycles);
    take("curve", options.curve);
    return columns_of(run([&] { return model.predict(request_, options); }));
  }

  nb::tuple assess(const Model& model) {
    AssessOptions options{.since = since_};
    take("spec", options.spec);
    take("confidence", options.confidence);
    take("at_age", options.at_age);
    take("by", options.by);
    take("b_life", options.b_life);
    take("control", options.control);
    take("distribution", options.distribution);
    take("reliability", options.reliability);
    take("explain", options.explain);
    take("out", options.out);
    take("with_page", options.with_page);
    const Assessment made = run([&] { return model.assess(request_, options); });
    return nb::make_tuple(columns_of(made.table()), text_of(join(made.summary, "\n")),
                          text_of(made.page));
  }

  nb::tuple evaluate(const std::vector<std::string>& runs) {
    EvalOptions options;
    take("by_cell", options.by_cell);
    take("by_step", options.by_step);
    take("cells", options.cells);
    take("alpha", options.alpha);
    take("lambda", options.lambda);
    take("replay", options.replay);
    take("summary", options.summary);
    take("against", options.against);
    take("measures", options.measures);
    const Answer answer =
        run([&] { return batteryrul::evaluate(paths_of(runs), request_, options); });
    return nb::make_tuple(columns_of(answer.table), text_of(join(answer.summary, "\n")));
  }

  nb::object report(const std::vector<std::string>& runs) {
    return text_of(run([&] { return report_page(paths_of(runs), request_); }));
  }

  nb::bytes onnx(const Model& model) {
    const std::string bytes = run([&] { return model.onnx(request_); });
    return nb::bytes(bytes.data(), bytes.size());
  }

  Model train() {
    TrainOptions options;
    take("config", options.config);
    take("out", options.out);
    take("init", options.init);
    take("resume", options.resume);
    take("overwrite", options.overwrite);
    return run([&] { return train_model(options, request_); });
  }

 private:
  template <typename Value>
  void take(const char* key, Value& value) const {
    if (!options_.contains(key)) return;
    try {
      if constexpr (std::is_same_v<Value, std::optional<double>>) {
        value = options_[key].get<double>();
      } else {
        value = options_[key].get<Value>();
      }
    } catch (const Json::type_error&) {
      throw InputError(key, " cannot be ", options_[key].dump());
    }
  }

  void post(const char* kind, const std::string& text) {
    const std::lock_guard lock(mutex_);
    // Only the latest progress is worth showing.
    if (!messages_.empty() && messages_.back().first == "progress") messages_.pop_back();
    messages_.emplace_back(kind, text);
  }

  void pass_on_messages() {
    std::unique_lock lock(mutex_);
    const auto messages = std::exchange(messages_, {});
    lock.unlock();
    for (const auto& [kind, text] : messages) hear_(kind, text_of(text));
  }

  template <typename Work>
  std::invoke_result_t<Work> run(const Work& work) {
    constexpr std::chrono::milliseconds kPause(100);
    auto result = std::async(std::launch::async, work);
    try {
      for (bool is_done = false; !is_done;) {
        {
          const nb::gil_scoped_release release;
          is_done = result.wait_for(kPause) == std::future_status::ready;
        }
        pass_on_messages();
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
      }
    } catch (...) {
      is_stopping_ = true;
      const nb::gil_scoped_release release;
      result.wait();
      throw;
    }
    return result.get();
  }

  Json options_;
  nb::callable hear_;
  Request request_;
  Source since_;
  std::atomic<bool> is_stopping_ = false;
  std::mutex mutex_;
  std::vector<std::pair<std::string, std::string>> messages_;
};

void define(nb::module_& module) {
  const nb::exception<InputError> error(module, "InputError", PyExc_ValueError);
  nb::class_<Model>(module, "Model")
      .def(nb::init<std::string>(), nb::call_guard<nb::gil_scoped_release>())
      .def_prop_ro("folder", [](const Model& model) { return model.folder().string(); });
  nb::class_<Call>(module, "Call")
      .def(nb::init<const nb::dict&, const std::string&, nb::callable>())
      .def("read", &Call::read)
      .def("predict", &Call::predict)
      .def("assess", &Call::assess)
      .def("evaluate", &Call::evaluate)
      .def("report", &Call::report)
      .def("onnx", &Call::onnx)
      .def("train", &Call::train);
}

}  // namespace
}  // namespace batteryrul

NB_MODULE(_core, module) {
  batteryrul::define(module);
}
