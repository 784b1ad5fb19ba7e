// A run file after all its checks, with every default filled in. It is a plain value: copy it and
// change its mesh or scheme to get a related run.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "plugin/plugin.hpp"
#include "problem/data_table.hpp"
#include "problem/formula.hpp"
#include "problem/plane/plane.hpp"
#include "problem/problem.hpp"

namespace incell::engine {

/// The run file's words for each enumeration, in the order of its values.
inline constexpr std::array<std::string_view, 3> solver_names{"roe", "godunov", "hll"};
inline constexpr std::array<std::string_view, 5> reconstruction_names{"none", "roe", "exact",
                                                                      "captured", "tracked"};
inline constexpr std::array<std::string_view, 4> boundary_names{"open", "periodic", "wall",
                                                                "uniform"};

inline std::string_view word_for(Solver solver) { return solver_names[static_cast<int>(solver)]; }
inline std::string_view word_for(Reconstruction reconstruction) {
  return reconstruction_names[static_cast<int>(reconstruction)];
}

/// model.viscosity and model.dissipation. Each list is empty if its key is not given.
struct GivenViscosity {
  std::vector<Formula> matrix;       ///< row after row, in the variables
  std::vector<Formula> dissipation;  ///< in the variables, and then the unknowns' gradients
  Place place, dissipation_place;
  bool is_given = false;
  bool is_used = false;  ///< whether the path is viscous-profile by these keys
};

struct ModelChoice {
  Plugin plugin;
  std::vector<double> parameters;  ///< in the order of the declaration
  int path = 0;
  /// Parameters that are formulas in x, by their index. `parameters` has their defaults.
  GivenValues varying = {};
  GivenViscosity viscosity = {};
  double epsilon = 0;

  /// The model's own, and viscous-profile if the run file gives a viscosity.
  std::vector<std::string> path_names() const;
  /// One of those.
  void choose_path(const std::string& name);
  std::string path_name() const {
    return viscosity.is_used ? viscous_profile_path().name : plugin.declaration().paths[path].name;
  }
  Model make(LocalParameters local = {}) const;
};

struct InitialChoice {
  std::vector<double> breaks;              ///< ascending, and inside the domain
  std::vector<GivenValues> states;         ///< each is exactly one of the model's sets
  std::shared_ptr<const DataTable> table;  ///< from `initial.file`, in place of the two above
  Place place;
  /// Beside a table of cell averages: the states that have its steady unknowns within the cells.
  std::shared_ptr<const InitialChoice> geometry = {};
};

struct Gauge {
  std::string name;
  double x = 0;
  GivenValues measured = {};  ///< formulas in t
  /// For each of those, the ascending times of its tables' rows. Empty if it calls no table in t.
  std::vector<std::vector<double>> reading_times = {};
  /// Off a single line, its value of each of the domain's coordinates. `x` is among them.
  std::vector<double> position = {};
};

struct OutputChoice {
  std::filesystem::path directory;
  std::vector<double> times;    ///< of the frames: ascending, from 0 to the end
  std::optional<double> every;  ///< if the times came from it
  bool csv = true, netcdf = false, html = true;
  double checkpoint_seconds = 60;
  std::vector<Gauge> gauges;
  std::vector<std::string> lumped;  ///< the names of the series that follow those of the gauges
  double gauge_every = 1;
  bool envelope = false;

  bool has_series() const { return !gauges.empty() || !lumped.empty(); }
  bool has_formats() const { return csv || netcdf || html || envelope || has_series(); }
};

/// The moment that is t = 0.
struct StartDate {
  std::string text;              ///< time.start; empty if the tables' dates gave the moment
  double seconds = 0;            ///< since 1970, on its own clock
  std::optional<double> offset;  ///< of that clock from UTC, if it is known
};

struct Network;

struct RunDescription {
  std::string name;  ///< the run file's stem
  ModelChoice model;
  Mesh mesh = {};
  Place cells_place = {};
  std::map<std::string, double> constants = {};
  TableFunctions tables = {};
  InitialChoice initial = {};
  Boundary left = {}, right = {};
  SchemeOptions scheme = {};
  GivenValues source = {};
  std::optional<StartDate> start = {};
  double end_time = 0;
  std::optional<double> max_step = {}, until_steady = {};
  OutputChoice output = {};
  GivenValues exact = {};
  std::shared_ptr<const Domain> domain = {};    ///< null if it is the line of `mesh`; see domain_of
  std::shared_ptr<const Network> network = {};  ///< null for a line whose ends are not coupled
  std::optional<PlaneChoice> plane = {};

  const Declaration& declaration() const {
    return plane ? plane->layout->declaration : model.plugin.declaration();
  }
};

/// Makes a new model, so problems of one description share no state that a run changes.
/// Throws Error (bad_input) if the data prove bad.
Problem make_problem(const RunDescription& run);

}  // namespace incell::engine
