#include "problem/states.hpp"

#include <fmt/format.h>

#include "base/nearest.hpp"
#include "numerics/row_buffer.hpp"
#include "problem/given_end.hpp"
#include "problem/initial_jumps.hpp"

namespace incell::engine {
namespace {

/// Why the given values make no state at (x, t), if they do not. `where` is that point in words.
std::optional<Error> refusal_of(const System& system, const GivenValues& given, const State& u,
                                double x, std::string_view where) {
  const Declaration& declaration = system.declaration();
  std::vector<std::string> values;
  for (const GivenValue& value : given.values) {
    const double number = value.formula(x, 0);
    if (!std::isfinite(number)) {
      return value.place.error(
          fmt::format("the formula {} is not finite{}; guard it with ?: or max",
                      in_quotes(value.formula.text()), where));
    }
    values.push_back(
        fmt::format("{} = {:.6g}", declaration.variables[value.variable].name, number));
  }
  const std::optional<Violation> violation = system.violation(u);
  if (!violation) return std::nullopt;
  const GivenValue* culprit = given.find(violation->variable);
  return (culprit != nullptr ? culprit->place : given.place)
      .error(fmt::format("the state is inadmissible{}: {} ({})", where, violation->rule,
                         listed(values)));
}

/// A profile that throws where its states are bad.
class CheckedProfile {
 public:
  CheckedProfile(const std::shared_ptr<const System>& system, const GivenValues& given, int set,
                 double nudge)
      : system_(system),
        given_(given),
        profile_(unknowns_profile(system, given, set, 0)),
        nudge_(nudge) {}

  void operator()(Index count, const double* x, Rows u) {
    profile_(count, x, u);
    const int size = system_->size();
    scratch_.resize(static_cast<std::size_t>((size + 1) * count));
    const Rows copy{scratch_.data(), count};
    double* speeds = copy[size];
    copy_rows(size, count, u, copy);
    system_->survey(count, copy, speeds);
    for (int k = 0; k < size; ++k) {
      for (Index j = 0; j < count; ++j) speeds[j] += 0 * u[k][j];
    }
    for (Index j = 0; j < count; ++j) {
      if (!std::isfinite(speeds[j])) u.set(j, beside(x[j], u.get(j, size)));
    }
  }

 private:
  /// One bad point, as in sin(x) / x, changes no average.
  State beside(double x, const State& u) const {
    State near = u;
    const double next = x + nudge_;
    profile_(1, &next, as_rows(near));
    if (is_finite(near) && !system_->violation(near)) return near;
    if (auto refusal = refusal_of(*system_, given_, u, x, fmt::format(" at x = {:.6g}", x))) {
      throw Error(*refusal);
    }
    return u;
  }

  std::shared_ptr<const System> system_;
  GivenValues given_;
  Profile profile_;
  double nudge_;
  std::vector<double> scratch_;
};

}  // namespace

std::vector<double> all_variables(const System& system, const State& u) {
  std::vector<double> values(system.declaration().variables.size());
  std::copy(u.begin(), u.end(), values.begin());
  if (std::ssize(values) > u.size()) system.derive(1, as_rows(u), {values.data() + u.size(), 1});
  return values;
}

Profile unknowns_profile(const std::shared_ptr<const System>& system, const GivenValues& given,
                         int set, double t) {
  std::vector<Formula> formulas;
  for (const int k : system->declaration().sets[set]) formulas.push_back(given.find(k)->formula);
  return [system, formulas, set, t](Index count, const double* x, Rows u) {
    const int size = system->size();
    for (int k = 0; k < size; ++k) {
      for (Index j = 0; j < count; ++j) u[k][j] = formulas[k](x[j], t);
    }
    if (set == 0) return;
    // A model's conversion may hide a value that is not finite, as max(eta - b, 0) does.
    for (Index j = 0; j < count; ++j) {
      if (const State values = u.get(j, size); is_finite(values))
        u.set(j, system->from_set(set, values));
    }
  };
}

std::vector<Piece> initial_pieces(const RunDescription& run,
                                  const std::shared_ptr<const System>& system) {
  std::vector<Piece> pieces;
  for (const GivenValues& state : run.initial.states) {
    const int set = state.set_within(run.declaration()).value_or(0);
    Piece& piece = pieces.emplace_back(Piece{State(system->size()), {}, state.place});
    if (system->has_cell_state()) piece.judge = system;
    if (!state.are_constant()) {
      // A piece is copied for each jump that is found in it.
      const auto checked =
          std::make_shared<CheckedProfile>(system, state, set, round_off_in_x(run.mesh) / 2);
      piece.profile = [checked](Index count, const double* x, Rows u) { (*checked)(count, x, u); };
      if (state.has_corners(Axis::x)) {
        const auto shared = std::make_shared<const GivenValues>(state);
        const double resolution = round_off_in_x(run.mesh) / 4;
        piece.next_corner = [shared, resolution](Corners corners, double from, double to) {
          return shared->next_corner(Axis::x, corners, from, to, resolution);
        };
      }
      continue;
    }
    const double anywhere = 0;
    unknowns_profile(system, state, set, 0)(1, &anywhere, as_rows(piece.constant));
    if (auto refusal = refusal_of(*system, state, piece.constant, anywhere, "")) {
      throw Error(*refusal);
    }
  }
  return pieces;
}

std::shared_ptr<const InitialData> states_on_mesh(const RunDescription& run,
                                                  const std::shared_ptr<const System>& system) {
  std::vector<double> breaks = run.initial.breaks;
  std::vector<Piece> pieces = initial_pieces(run, system);
  split_at_jumps(run.mesh, system->size(), breaks, pieces);
  return std::make_shared<Piecewise>(run.mesh, system->size(), breaks, std::move(pieces));
}

State initial_state_at_end(const Problem& problem, Side side) {
  const double sliver =
      std::min(16 * round_off_in_x(problem.mesh) / problem.mesh.end_width(side), 1.0);
  const Index cell = problem.mesh.end_cell(side);
  double from = side == Side::left ? 0 : 1 - sliver, to = side == Side::left ? sliver : 1;
  for (const Break& at : problem.initial->breaks()) {
    if (at.cell != cell || at.fraction <= from || at.fraction >= to) continue;
    (side == Side::left ? to : from) = at.fraction;
  }
  return problem.initial->average(cell, from, to);
}

void check_given_at_start(const Problem& problem, Side side) {
  const GivenValues& given = problem.boundary(side).given;
  if (given.values.empty()) return;
  const System& system = *problem.model.system;
  const GivenEnd end(system, given, side);
  const State inside = initial_state_at_end(problem, side);
  end.require_finite(inside, 0);
  const State imposed = end.imposed(inside, 0);
  const std::optional<Violation> violation = system.violation(imposed);
  if (!violation) return;
  const GivenValue* culprit = given.find(violation->variable);
  throw(culprit != nullptr ? culprit->place : given.place)
      .error(fmt::format("the state is inadmissible at t = 0: {} ({})", violation->rule,
                         spelled_out(system.declaration(), imposed)));
}

std::string spelled_out(const Declaration& declaration, const State& u) {
  std::string text;
  for (int k = 0; k < u.size(); ++k) {
    text += fmt::format("{}{} = {:.6g}", k > 0 ? ", " : "", declaration.variables[k].name, u[k]);
  }
  return text;
}

}  // namespace incell::engine
