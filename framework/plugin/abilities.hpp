#pragma once

#include <memory>
#include <string>
#include <vector>

#include "incell/abi.h"
#include "model/declaration.hpp"

namespace incell::engine {

template <class Function>
struct Ability {
  const char* name = "";
  Function function = nullptr;
  bool generated = false;  ///< by a library in the plugin, not written by its author

  explicit operator bool() const { return function != nullptr; }
};

/// A plugin's table, checked, with what keeps it loaded.
struct PluginDescriptor {
  IncellPlugin entries{};
  Declaration declaration;
  std::string file;
  std::shared_ptr<const void> library;
};

/// One model that a plugin has created, and the abilities of incell/abi.h that it has.
class Abilities {
 public:
  Abilities(std::shared_ptr<const PluginDescriptor> table, const std::vector<double>& parameters,
            int path_index, bool parameters_vary = false);
  ~Abilities();
  Abilities(const Abilities&) = delete;
  Abilities& operator=(const Abilities&) = delete;

  const Declaration& declaration() const { return descriptor_->declaration; }
  const std::string& file() const { return descriptor_->file; }
  /// Under viscous-profile, the path that serves for all but shocks.
  const PathInfo& chosen_path() const { return declaration().paths[path_index_]; }

  /// Throws Error, with the plugin's reason, if the ability fails.
  template <class Function, class... Arguments>
  void call(const Ability<Function>& ability, Arguments... arguments) const {
    std::int32_t status = INCELL_FAILED;
    try {
      status = ability.function(model_, arguments...);
    } catch (...) {
      fail(ability.name, escaped_exception());
    }
    if (status != INCELL_OK) fail(ability.name, last_error());
  }
  [[noreturn]] void fail(const char* ability, const std::string& cause) const;
  /// Asks for the abilities again, which may depend on data that the model has read since.
  void find_all(bool parameters_vary);
  /// The plugin's reason for this thread's last failure.
  std::string last_error() const;

  Ability<IncellStateMap> matrix, flux, nonconservative, viscosity, reflect;
  Ability<IncellAdmissible> admissible;
  Ability<IncellFromSet> from_set;
  Ability<IncellCellState> cell_state;
  Ability<IncellAtBoundary> at_boundary;
  Ability<IncellSetScales> set_scales;
  Ability<IncellUnusedMember> unused_member;
  Ability<IncellEigensystem> eigensystem;
  Ability<IncellPathPoint> path;
  Ability<IncellPairMap> path_integral, roe_matrix, dissipation;
  Ability<IncellRoeWaves> roe_waves;
  Ability<IncellRiemann> riemann;
  Ability<IncellFanState> fan;
  Ability<IncellBlockMap> derive, eigenvalues, to_balance, from_balance, spreading;
  Ability<IncellBlockPairMap> product, smooth_integral;
  Ability<IncellFaces> faces;
  Ability<IncellFluctuations> roe_fluctuations, hll_fluctuations;
  Ability<IncellSurvey> survey;
  Ability<IncellPredict> predict;
  Ability<IncellUpdate> update;
  Ability<IncellSource> source;
  Ability<IncellRelax> relax;
  Ability<IncellEquilibrium> equilibrium;
  Ability<IncellGetPlane> plane;
  Ability<IncellPlaneSource> plane_source;
  Ability<IncellPlaneRelax> plane_relax;
  Ability<IncellBlockPairMap> plane_flux;
  Ability<IncellGetPicture> picture;
  Ability<IncellGetJunction> junction;
  Ability<IncellStateMap> diagnose;
  Ability<IncellGetDataFile> data_file;
  Ability<IncellReadData> read_data;
  Ability<IncellGetStation> station;
  Ability<IncellWarning> warning;

 private:
  static std::string escaped_exception();

  std::shared_ptr<const PluginDescriptor> descriptor_;
  std::vector<double> parameters_;
  int path_index_;
  void* model_ = nullptr;
};

inline IncellInput input(ConstRows rows) { return {rows.data, rows.stride}; }
inline IncellOutput output(Rows rows) { return {rows.data, rows.stride}; }

/// What the exception that is being handled says about itself.
std::string describe_current_exception();

}  // namespace incell::engine
