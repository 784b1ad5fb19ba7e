#include "plugin/abilities.hpp"

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/vector_width.hpp"

namespace incell::engine {

std::string describe_current_exception() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception of unknown type";
  }
}

Abilities::Abilities(std::shared_ptr<const PluginDescriptor> table,
                     const std::vector<double>& parameters, int path_index, bool parameters_vary)
    : descriptor_(std::move(table)), parameters_(parameters), path_index_(path_index) {
  const IncellPlugin& entries = descriptor_->entries;
  if (chosen_path().is_viscous) path_index_ = path_index == 0 ? 1 : 0;
  const int own_path = entries.path_count > 0 ? path_index_ : 0;
  const IncellSetup setup{INCELL_ABI_VERSION,
                          sizeof(IncellSetup),
                          parameters_.data(),
                          own_path,
                          static_cast<std::int32_t>(chosen_vector_width()),
                          parameters_vary ? 1 : 0};
  bool exists = false;
  try {
    if (entries.create != nullptr && entries.create(&setup, &model_) != INCELL_OK) {
      throw std::runtime_error(last_error());
    }
    exists = true;
    find_all(parameters_vary);
  } catch (...) {
    const std::string cause = describe_current_exception();
    if (exists && entries.destroy != nullptr) entries.destroy(model_);
    throw Error(ExitStatus::bad_plugin, fmt::format("{}: the model '{}' cannot be created: {}",
                                                    file(), declaration().name, cause));
  }
}

Abilities::~Abilities() {
  if (descriptor_->entries.destroy != nullptr) descriptor_->entries.destroy(model_);
}

void Abilities::find_all(bool parameters_vary) {
  const auto find = [&]<class Function>(Ability<Function>& ability, const char* name) {
    ability.name = name;
    if (descriptor_->entries.find == nullptr) return;
    std::int32_t generated = 0;
    ability.function =
        reinterpret_cast<Function>(descriptor_->entries.find(model_, name, &generated));
    ability.generated = generated != 0;
  };
  matrix = {"matrix", descriptor_->entries.matrix};
  find(flux, "flux");
  find(nonconservative, "nonconservative");
  find(viscosity, "viscosity");
  find(dissipation, "dissipation");
  find(reflect, "reflect");
  find(admissible, "admissible");
  find(from_set, "from_set");
  find(cell_state, "cell_state");
  find(at_boundary, "at_boundary");
  find(set_scales, "set_scales");
  find(unused_member, "unused_member");
  find(eigensystem, "eigensystem");
  find(path, "path");
  find(path_integral, "path_integral");
  find(roe_matrix, "roe_matrix");
  find(roe_waves, "roe_waves");
  find(riemann, "riemann");
  find(fan, "fan");
  find(derive, "derive");
  find(eigenvalues, "eigenvalues");
  find(spreading, "spreading");
  find(to_balance, "to_balance");
  find(from_balance, "from_balance");
  find(product, "product");
  find(smooth_integral, "smooth_integral");
  find(faces, "faces");
  find(roe_fluctuations, "roe_fluctuations");
  find(hll_fluctuations, "hll_fluctuations");
  find(survey, "survey");
  find(predict, "predict");
  find(update, "update");
  find(source, "source");
  find(relax, "relax");
  find(equilibrium, "equilibrium");
  find(plane, "plane");
  find(plane_source, "plane_source");
  find(plane_relax, "plane_relax");
  find(plane_flux, "plane_flux");
  find(picture, "picture");
  find(junction, "junction");
  find(diagnose, "diagnose");
  find(data_file, "data_file");
  find(read_data, "read_data");
  find(station, "station");
  find(warning, "warning");

  // Its `source` would pass over the varying parameters in silence.
  Ability<IncellFunction> retired;
  find(retired, "local_source");
  if (retired) {
    throw std::runtime_error(
        "the abilities 'local_source' and 'local_relax' are gone; 'source' and 'relax' take the "
        "parameters as their last argument");
  }

  const auto need = [](bool is_needed, const auto& ability, const char* reason) {
    if (!is_needed || ability) return;
    throw std::runtime_error(fmt::format("it has {} but no ability '{}'", reason, ability.name));
  };
  const bool is_first_family = descriptor_->entries.path_count == 0 || path_index_ == 0;
  need(std::ssize(declaration().variables) > declaration().unknowns, derive, "derived variables");
  need(declaration().sets.size() > 1, from_set, "other sets of variables");
  need(parameters_vary, source, "parameters that may vary");
  need(declaration().has_viscosity && is_first_family, viscosity, "the flag INCELL_HAS_VISCOSITY");
  need(static_cast<bool>(spreading), reflect, "'spreading'");
  need(static_cast<bool>(to_balance), from_balance, "'to_balance'");
  need(static_cast<bool>(from_balance), to_balance, "'from_balance'");
}

std::string Abilities::last_error() const {
  const auto ask = descriptor_->entries.last_error;
  const char* reason = ask != nullptr ? ask() : nullptr;
  return reason != nullptr && *reason != '\0' ? reason : "it gives no reason";
}

std::string Abilities::escaped_exception() {
  return "an exception left the plugin: " + describe_current_exception();
}

void Abilities::fail(const char* ability, const std::string& cause) const {
  throw Error(ExitStatus::run_failed, fmt::format("{}: the model '{}' failed in '{}': {}", file(),
                                                  declaration().name, ability, cause));
}

}  // namespace incell::engine
