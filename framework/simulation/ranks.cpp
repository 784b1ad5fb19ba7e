#include "simulation/ranks.hpp"

#include "parallel/launcher.hpp"

#ifdef INCELL_HAS_MPI
#include <csignal>
#include <optional>

#include "plugin/discovery.hpp"
#include "problem/network/network.hpp"
#include "problem/plane/plane.hpp"
#include "simulation/shared_simulation.hpp"
#endif

namespace incell::engine {

#ifdef INCELL_HAS_MPI

namespace {
std::optional<MpiCommunicator> world;
}

bool built_with_mpi() { return true; }

Ranks::Ranks(std::string_view task) {
  const Launch launch = detect_launch();
  int launched = 1;
  if (launch.starts_mpi) {
    screen_plugins_by(try_in_new_process);
    int support = 0;
    watch_mpi_start(launch,
                    [&] { MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &support); });
    MPI_Comm_size(MPI_COMM_WORLD, &launched);
    world.emplace(task);
  }
  if (launched == 1 && !launch.evidence.empty()) notice_ = why_alone(launch);
}

Ranks::~Ranks() {
  if (!world) return;
  if (leads()) dismiss_followers(*world);
  world.reset();
  MPI_Finalize();
}

bool Ranks::leads() const { return !world || world->rank() == 0; }

void Ranks::serve(const std::function<Problem(const std::string&)>& rebuild) const {
  // A launcher signals every rank, and the leader needs the others to write its checkpoint.
  for (const int number : stop_signals) std::signal(number, SIG_IGN);
  follow_leader(*world, rebuild);
}

std::unique_ptr<Simulation> make_shared_simulation(const Problem& problem, int threads,
                                                   const std::string& recipe) {
  const Index divided = problem.plane ? problem.plane->axes[1].cells : problem.mesh.cells;
  // A rank needs a whole reach, or else as many cells as it has ghosts.
  const Index shares =
      problem.network ? std::ssize(problem.network->reaches) : divided / Grid::ghosts;
  if (!world || world->size() == 1 || shares < world->size()) {
    return make_simulation(problem, threads);
  }
  return std::make_unique<SharedSimulation>(*world, problem, threads, recipe);
}

double share_on_this_machine() {
  return world ? static_cast<double>(world->ranks_on_this_machine()) / world->size() : 1;
}

#else

bool built_with_mpi() { return false; }

Ranks::Ranks(std::string_view /*task*/) {
  if (const Launch launch = detect_launch(); !launch.evidence.empty()) notice_ = why_alone(launch);
}

Ranks::~Ranks() = default;
bool Ranks::leads() const { return true; }
void Ranks::serve(const std::function<Problem(const std::string&)>& /*rebuild*/) const {}

std::unique_ptr<Simulation> make_shared_simulation(const Problem& problem, int threads,
                                                   const std::string& /*recipe*/) {
  return make_simulation(problem, threads);
}

double share_on_this_machine() { return 1; }

#endif

}  // namespace incell::engine
