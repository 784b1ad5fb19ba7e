// Short runs of the whole scheme.
#include <fmt/format.h>

#include "check/trial.hpp"
#include "model/riemann_solution.hpp"
#include "plugin/child_process.hpp"
#include "problem/piecewise.hpp"
#include "simulation/simulation.hpp"

namespace incell::engine {
namespace {

constexpr Index cells_of_run = 100;
/// The part of the domain that the fastest wave crosses. The break is in the middle.
constexpr double travelled = 0.3;
/// A sound run takes under a hundred steps.
constexpr std::int64_t most_steps_of_run = 500;
/// How far a cell may stray from the left state, in the summed heights of the exact waves.
constexpr double farthest = 3;

bool is_homogeneous(const System& system) {
  return !system.has_source() && !system.has_equilibrium();
}

/// The cells at the end of a Riemann problem on [-1/2, 1/2]. Throws Error if the run fails.
std::vector<State> run_to(double end, Trial& trial, const StatePair& pair, Reconstruction how,
                          double height) {
  Problem problem;
  problem.model = trial.model;
  problem.mesh = {-0.5, 0.5, cells_of_run};
  problem.initial = std::make_shared<Piecewise>(problem.mesh, pair.left.size(), std::vector{0.0},
                                                std::vector<Piece>{{pair.left}, {pair.right}});
  problem.scheme.solver = trial.model.default_solver;
  problem.scheme.reconstruction = how;
  problem.scheme.max_fronts = 2 * pair.left.size();
  problem.end_time = end;
  const auto simulation = make_simulation(problem, 1);
  simulation->start();
  std::vector<State> cells(cells_of_run, pair.left);
  for (const SolverState& now = simulation->solver_state(); now.time < end; report_progress()) {
    if (now.steps > most_steps_of_run) Trial::warn("the time steps of a short run dwindle");
    simulation->advance(end, {.after_steps = 1});
    for (Index j = 0; j < cells_of_run; ++j) {
      simulation->read_cells(j, 1, as_rows(cells[j]));
      const double strayed = distance(cells[j], pair.left, pair.scales) / height;
      if (strayed > farthest && is_homogeneous(trial.system)) {
        trial.expect(strayed, farthest, "a run from this jump is unstable");
      }
    }
  }
  return cells;
}

}  // namespace

// Captured shocks of a nonconservative system are wrong by the cube of their strength, and those of
// these pairs are weak enough for that to be lost in their smearing.
void check_short_runs(Trial& trial) {
  constexpr int wanted_runs = 3;
  constexpr double strongest = 0.25, tolerance = 0.1;
  const System& system = trial.system;
  int runs = 0;
  std::vector<Wave> waves;
  trial.for_each_pair([&](const StatePair& pair) {
    if (runs == wanted_runs || distance(pair.left, pair.right, pair.scales) > strongest ||
        trial.model.riemann->solve(pair.left, pair.right, waves) != RiemannOutcome::solved) {
      return;
    }
    ++runs;
    double fastest = pair.fastest, height = 0;
    for (const Wave& wave : waves) {
      fastest = std::max({fastest, -wave.left_speed, wave.right_speed});
      height += distance(wave.left, wave.right, pair.scales);
    }
    // A source gets no time to change the state much, and leaves nothing to compare with.
    const double rate = largest(over(system.source(pair.left, 0, 0), pair.scales));
    const double end = std::min(travelled / fastest, 0.1 / rate);
    for (const Reconstruction how : {Reconstruction::none, Reconstruction::tracked}) {
      trial.detail =
          fmt::format("reconstruction: {}\n", reconstruction_names[static_cast<int>(how)]);
      const std::vector<State> cells = run_to(end, trial, pair, how, height);
      double error = 0;
      for (Index j = 0; j < cells_of_run && is_homogeneous(system); ++j) {
        const double x = (static_cast<double>(j) + 0.5) / cells_of_run - 0.5;
        error += distance(cells[j], sample(*trial.model.riemann, waves, pair.left, x / end),
                          pair.scales);
      }
      trial.expect(error / (cells_of_run * height), tolerance,
                   "a run from this jump ends far from its exact solution");
    }
  });
}

}  // namespace incell::engine
