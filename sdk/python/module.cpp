// The module incell._engine: incell/engine.hpp in plain Python values. See _engine.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <incell/engine.hpp>

namespace {

namespace nb = nanobind;
using incell::Description;
using incell::RiemannSolution;
using incell::Run;
using incell::Value;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

/// Messages and names may quote files in any encoding.
nb::object text(std::string_view bytes) {
  return nb::steal(PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

nb::object array(std::vector<double> values) {
  auto* held = new std::vector<double>(std::move(values));
  const nb::capsule owner(held, [](void* p) noexcept { delete static_cast<decltype(held)>(p); });
  return nb::cast(nb::ndarray<nb::numpy, double, nb::ndim<1>>(held->data(), {held->size()}, owner));
}

template <class Items, class Convert>
nb::list list_of(Items&& items, const Convert& convert) {
  nb::list result;
  for (auto& item : items) result.append(convert(item));
  return result;
}

nb::list texts(const std::vector<std::string>& items) { return list_of(items, text); }

nb::object variable(const Run::Variable& one) {
  return nb::make_tuple(text(one.name), text(one.text), text(one.units));
}

nb::list columns(std::vector<Run::Column> all) {
  return list_of(all, [](Run::Column& one) {
    return nb::make_tuple(variable(one.variable), array(std::move(one.values)));
  });
}

std::string bytes_of(nb::handle string) {
  const nb::object encoded =
      nb::steal(PyUnicode_AsEncodedString(string.ptr(), "utf-8", "surrogateescape"));
  if (!encoded.is_valid()) throw nb::python_error();
  const auto bytes = nb::borrow<nb::bytes>(encoded);
  return {bytes.c_str(), bytes.size()};
}

Value value_of(nb::handle item) {
  if (nb::isinstance<nb::bool_>(item)) return nb::cast<bool>(item);
  if (nb::isinstance<nb::int_>(item)) return nb::cast<std::int64_t>(item);
  if (nb::isinstance<nb::float_>(item)) return nb::cast<double>(item);
  if (nb::isinstance<nb::str>(item)) return bytes_of(item);
  if (nb::isinstance<nb::dict>(item)) {
    std::vector<std::pair<std::string, Value>> entries;
    for (const auto& [key, entry] : nb::borrow<nb::dict>(item)) {
      entries.emplace_back(bytes_of(key), value_of(entry));
    }
    return Value::table(entries);
  }
  std::vector<Value> items;
  for (const nb::handle entry : item) items.push_back(value_of(entry));
  return Value::list(items);
}

Description from_tables(const nb::dict& tables) {
  std::string toml;
  for (const auto& [name, table] : tables) {
    toml += Value(bytes_of(name)).toml() + " = " + value_of(table).toml() + '\n';
  }
  return Description::from_text(toml);
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](const char* kind, const std::exception& error) {
    const nb::object type = nb::module_::import_("incell._errors").attr(kind);
    PyErr_SetObject(type.ptr(), text(error.what()).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const incell::InputError& error) {
    raise("InputError", error);
  } catch (const incell::PluginError& error) {
    raise("PluginError", error);
  } catch (const incell::RunError& error) {
    raise("RunError", error);
  } catch (const incell::OutputError& error) {
    raise("OutputError", error);
  }
}

std::string screen(const std::filesystem::path& file) {
  const nb::gil_scoped_acquire locked;
  return bytes_of(nb::module_::import_("incell._screen").attr("fault_of")(nb::bytes(file.c_str())));
}

nb::dict model(const incell::ModelInfo& info) {
  nb::dict entry, parameters;
  for (const auto& [name, value] : info.parameters) parameters[text(name)] = value;
  entry["name"] = text(info.name);
  entry["summary"] = text(info.summary);
  entry["unknowns"] = texts(info.unknowns);
  entry["derived"] = texts(info.derived);
  entry["sets"] = list_of(info.sets, texts);
  entry["parameters"] = parameters;
  entry["paths"] = texts(info.paths);
  entry["file"] = info.file;
  return entry;
}

void bind_run(const nb::module_& module) {
  nb::class_<Run>(module, "Run")
      .def("__init__",
           [](Run* run, const Description& description, int threads,
              std::optional<std::filesystem::path> output, bool restart) {
             const nb::gil_scoped_release unlocked;
             new (run) Run(description, {threads, std::move(output), restart});
           })
      .def("step", &Run::step, Unlocked())
      .def("advance", &Run::advance, Unlocked())
      .def("interrupt", &Run::interrupt, Unlocked())
      .def("has_ended", &Run::has_ended)
      .def("time", &Run::time)
      .def("end_time", &Run::end_time)
      .def("steps", &Run::steps)
      .def("frames", &Run::frames)
      .def("variables", [](const Run& run) { return list_of(run.variables(), variable); })
      .def("centres", [](const Run& run) { return array(run.centres()); })
      .def("coordinates",
           [](const Run& run) {
             return list_of(run.coordinates(), [](Run::Coordinate& one) {
               return nb::make_tuple(variable(one.variable), array(std::move(one.values)),
                                     texts(one.labels));
             });
           })
      .def("shape", &Run::shape)
      .def("x_units", [](const Run& run) { return text(run.x_units()); })
      .def("cells", [](const Run& run, std::string_view name) { return array(run.cells(name)); })
      .def("gauges", [](const Run& run) { return columns(run.gauges()); })
      .def("envelope", [](const Run& run) { return columns(run.envelope()); })
      .def("lumped",
           [](const Run& run) {
             nb::dict values;
             for (const auto& [name, value] : run.lumped()) values[text(name)] = value;
             return values;
           })
      .def("notices", [](const Run& run) { return texts(run.notices()); })
      .def("summary", &Run::summary, Unlocked())
      .def("resolved", [](const Run& run) {
        const std::string toml = run.resolved();
        return nb::bytes(toml.data(), toml.size());
      });
}

void bind_riemann(const nb::module_& module) {
  nb::class_<RiemannSolution>(module, "RiemannSolution")
      .def("__init__",
           [](RiemannSolution* solution, const Description& description) {
             const nb::gil_scoped_release unlocked;
             new (solution) RiemannSolution(description);
           })
      .def("variables",
           [](const RiemannSolution& solution) { return list_of(solution.variables(), variable); })
      .def("waves",
           [](const RiemannSolution& solution) {
             return list_of(solution.waves(), [](const RiemannSolution::Wave& wave) {
               return nb::make_tuple(wave.family, wave.kind, wave.left_speed, wave.right_speed,
                                     wave.left, wave.right);
             });
           })
      .def("warnings", [](const RiemannSolution& solution) { return texts(solution.warnings()); })
      .def("at", &RiemannSolution::at, Unlocked());
}

}  // namespace

NB_MODULE(_engine, module) {
  // A daemon thread, or a traceback in a notebook, may rightly hold a run until the end.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate);
  nb::class_<Description>(module, "Description")
      .def_static("from_file", &Description::from_file)
      .def_static("from_tables", from_tables)
      .def("set", [](Description& description, const nb::str& key, nb::handle value) {
        description.set(bytes_of(key), value_of(value));
      });
  incell::screen_plugins(screen);
  bind_run(module);
  bind_riemann(module);
  module.def("version", [] { return text(incell::library_version()); });
  module.def("models", [] { return list_of(incell::models(), model); });
}
