#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "model/model.hpp"

struct IncellPlugin;

namespace incell::engine {

class Abilities;
class PluginSystem;
class Viscosity;
struct ModelData;
struct PluginDescriptor;

/// The values at some points of each parameter that may vary, valid until this thread's next call.
using LocalParameters = std::function<ConstRows(Index count, const double* x)>;

/// A loaded plugin. Copies, and the models made from it, keep its library loaded.
class Plugin {
 public:
  /// Throws Error (bad_plugin), naming the file and the cause.
  explicit Plugin(const std::filesystem::path& file);

  const std::filesystem::path& file() const;
  const Declaration& declaration() const;

  /// The same plugin, with the variables that these parameters give it. Throws Error (bad_plugin).
  Plugin sized_for(const std::vector<double>& parameters) const;

  /// The model's form for a flat bed, or else itself.
  Plugin on_flat_bed() const;

  /// `parameters` and `path` follow the order of the declaration. Uses chosen_vector_width().
  /// With a viscosity, the shocks are those of its profiles, whatever the path.
  Model make_model(const std::vector<double>& parameters, int path, LocalParameters local = {},
                   std::shared_ptr<const Viscosity> viscosity = {}) const;
  /// The model's own viscosity; null if it has none.
  std::shared_ptr<const Viscosity> make_viscosity(const std::vector<double>& parameters) const;
  /// The same equations without solvers. They also tell which abilities the plugin has.
  std::shared_ptr<PluginSystem> make_system(const std::vector<double>& parameters, int path,
                                            LocalParameters local = {}) const;
  std::vector<double> default_parameters() const;
  /// What every model that it makes reads first; see with_data. Null if there are none.
  const ModelData* data() const { return data_.get(); }
  void set_data(std::shared_ptr<const ModelData> data) { data_ = std::move(data); }

 private:
  /// `form` says which, for the message if it is not sound.
  Plugin with_table(const IncellPlugin* table, const std::string& form) const;

  std::shared_ptr<const Abilities> create(const std::vector<double>& parameters, int path,
                                          bool parameters_vary) const;

  std::shared_ptr<const ModelData> data_;
  std::filesystem::path file_;
  std::shared_ptr<const PluginDescriptor> descriptor_;
};

}  // namespace incell::engine
