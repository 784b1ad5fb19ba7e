// From the values that a user gives to the model's unknowns.
#pragma once

#include <memory>
#include <vector>

#include "problem/piecewise.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// All the variables of the declaration, from the unknowns.
std::vector<double> all_variables(const System& system, const State& u);

/// The unknowns at time t, from the formulas for one of the model's sets. Nothing is checked.
Profile unknowns_profile(const std::shared_ptr<const System>& system, const GivenValues& given,
                         int set, double t);

/// The run's initial states. Each refuses, with the variable and x, a point where it is not finite
/// or not admissible.
std::vector<Piece> initial_pieces(const RunDescription& run,
                                  const std::shared_ptr<const System>& system);

/// Those states, parted at their jumps.
std::shared_ptr<const InitialData> states_on_mesh(const RunDescription& run,
                                                  const std::shared_ptr<const System>& system);

/// The limit of the initial data at an end of the domain.
State initial_state_at_end(const Problem& problem, Side side);

/// Throws if the values that are given at that end make no admissible state at t = 0.
void check_given_at_start(const Problem& problem, Side side);

/// "h = 1, q = 0"
std::string spelled_out(const Declaration& declaration, const State& u);

}  // namespace incell::engine
