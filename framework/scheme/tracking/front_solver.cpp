#include "scheme/tracking/front_solver.hpp"

#include "model/generic/probe.hpp"

#include "model/riemann_solution.hpp"

namespace incell::engine {
namespace {

/// Waves whose speeds differ by less than this part of the fastest move as one front.
constexpr double inseparable = 1e-7;
/// Roe's solver is exact for a lone jump, and serves while the waves beside it are below this
/// contrast.
constexpr double slight_wave = 0.02;
/// In varying data a fan is soon captured, and is fitted only this closely.
constexpr double rough_fit = 1e-6;
/// A shore is near where the bed's change over one cell makes this contrast.
constexpr double shore_contrast = 0.25;
/// A wave has no front if the source changes its jump by this part while the fastest wave crosses a
/// cell. The grid then finds the waves that survive the source.
constexpr double most_relaxation = 0.125;

double mean_speed(const Wave& wave) { return (wave.left_speed + wave.right_speed) / 2; }

bool is_flat(const Discretisation& discretisation, const Meeting& at) {
  return discretisation.strength(at.roughness, State(discretisation.unknowns)) <= negligible_wave;
}

/// It must stand out from the bed beside it, and that must hold no shore.
bool is_worth_a_step(const Discretisation& discretisation, const Meeting& at) {
  const auto is_deep = [&](const State& u) {
    const State lowered = discretisation.with_steady_of(u, u - at.roughness);
    return !(discretisation.contrast(u, lowered) > shore_contrast);
  };
  return is_deep(at.left) && is_deep(at.right) &&
         std::ranges::any_of(discretisation.steady, [&](int k) {
           return std::abs(at.right[k] - at.left[k]) > at.roughness[k];
         });
}

}  // namespace

double room_for(const Discretisation& discretisation, const State& u, const State& error) {
  double size = 0;
  discretisation.relative_sizes(1, as_rows(u), as_rows(error), &size);
  size = std::clamp(size, 1e-100, 1e100);
  return 1 / (size * size);
}

// A moving front then sees no standing wave, with which a slow one would resonate.
void FrontSolver::level(Meeting& at) const {
  const State middle = 0.5 * (at.left + at.right);
  const State left = discretisation_.with_steady_of(at.left, middle);
  const State right = discretisation_.with_steady_of(at.right, middle);
  // Beside a vacuum, levelling would make a state out of nothing.
  const auto is_like = [&](const State& u, const State& was) {
    return u == was || (discretisation_.contrast(u, was) < 1 && discretisation_.admits(u));
  };
  const bool is_sound = is_like(left, at.left) && is_like(right, at.right);
  at.left = is_sound ? left : discretisation_.with_steady_replaced(at.left, middle);
  at.right = is_sound ? right : discretisation_.with_steady_replaced(at.right, middle);
}

bool FrontSolver::solve_exactly(const Meeting& at) {
  is_exact_ = true;
  const bool searches = !discretisation_.model.has_own_riemann();
  if (searches && budget_.is_spent()) return false;
  const std::int64_t before = Probe::work_done();
  const RiemannOutcome outcome = discretisation_.model.riemann->solve(at.left, at.right, waves_);
  const bool is_solved = outcome == RiemannOutcome::solved;
  // Viscous profiles are remembered, so their work would differ after a restart.
  const std::int64_t matrices = discretisation_.model.viscous ? 0 : Probe::work_done() - before;
  if (searches)
    budget_.spend(std::max(is_solved ? Budget::search : Budget::failed_search,
                           Budget::matrix * static_cast<double>(matrices)));
  if (!is_solved) ++fallbacks_[fallback::unsolved(outcome)];
  return is_solved;
}

bool FrontSolver::linearise(const Meeting& at) {
  is_exact_ = false;
  return discretisation_.model.roe->solve(at.left, at.right, waves_) &&
         std::ranges::all_of(waves_, [&](const Wave& wave) {
           return discretisation_.system.keeps_rules(wave.right);
         });
}

bool FrontSolver::find_waves(const Front& front, const Meeting& at) {
  const System& system = discretisation_.system;
  const auto is_strong = [&](const Wave& wave) {
    return discretisation_.contrast(wave.left, wave.right) > slight_wave &&
           std::abs(wave.left_speed - front.speed) > same_speed * fastest_;
  };
  // Roe's matrix follows the path, and such a contact does not.
  const bool leaves_path = front.kind == WaveKind::contact && system.contacts_follow_curves() &&
                           discretisation_.roles().has_path_dependence;
  if (!discretisation_.model.has_own_riemann() && !leaves_path && linearise(at) &&
      std::ranges::none_of(waves_, is_strong)) {
    return true;
  }
  return solve_exactly(at);
}

// It is a strong wave of about its last speed, since families are numbered by speed and can change
// places.
std::size_t FrontSolver::own_wave(const Front& front) const {
  State totals = negligible_wave * discretisation_.scales();
  for (const Wave& wave : waves_)
    totals += magnitudes(wave.right - wave.left, State(totals.size()));
  const auto score = [&](const Wave& wave) {
    const double miss = same_speed + std::abs(mean_speed(wave) - front.speed) / fastest_;
    return distance(wave.left, wave.right, totals) / (miss * miss);
  };
  return static_cast<std::size_t>(std::ranges::max_element(waves_, {}, score) - waves_.begin());
}

FrontSolver::Choice FrontSolver::at_own_speed(Mover& mover) const {
  const auto slower_than = [&](double speed) {
    return static_cast<std::size_t>(
        std::ranges::count_if(waves_, [&](const Wave& wave) { return mean_speed(wave) < speed; }));
  };
  const double margin = inseparable * fastest_;
  return {slower_than(mover.front.speed - margin), slower_than(mover.front.speed + margin), &mover};
}

// A slow fan that would not have grown a cell wide in all the run so far is best held as a jump.
bool FrontSolver::stays_narrow(double opening) const {
  return opening <= 2 * inseparable * fastest_ ||
         (time_ > 0 && opening < same_speed * fastest_ &&
          opening * time_ < discretisation_.shapes.narrowest() * discretisation_.mesh.dx());
}

bool FrontSolver::outlasts_source(const Meeting& at, const State& left, const State& right) const {
  if (discretisation_.sources().is_explicit() || !(fastest_ > 0)) return true;
  const double x = discretisation_.mesh.centre(at.cell),
               dt = discretisation_.mesh.width(at.cell) / fastest_;
  std::array later{left, right};
  for (State& u : later) discretisation_.relax(1, as_rows(u), &x, time_, &dt);
  return discretisation_.strength(later[1] - later[0], right - left) <=
         most_relaxation * discretisation_.strength(left, right) + negligible_wave;
}

bool FrontSolver::follow(Mover& mover, Meeting& at) {
  Front& front = mover.front;
  if (!front.is_step) level(at);
  fastest_ = std::max(discretisation_.fastest(at.left), discretisation_.fastest(at.right));
  if (!discretisation_.admits(at.left) || !discretisation_.admits(at.right)) return false;
  waves_.clear();
  if (front.is_settled) {
    waves_.push_back(
        {front.family, WaveKind::contact, front.speed, front.speed, at.left, at.right});
    choices_ = {{0, 1, &mover}};
  } else if (front.is_step) {
    // A step is an edge like any other, only inside a cell.
    const auto [minus, plus] = solve_edge(
        discretisation_.model.edge_solver(discretisation_.scheme.solver), at.left, at.right);
    mover.flux = {minus, -1 * plus};
    mover.fades = !is_worth_a_step(discretisation_, at);
    front.left = at.left, front.right = at.right;
    return is_finite(minus - plus);
  } else if (!front.is_jump() || discretisation_.strength(at.left, at.right) <= negligible_wave) {
    if (discretisation_.strength(at.left, at.right) > negligible_wave && !linearise(at))
      return false;
    mover.fades = front.is_jump();
    choices_ = {at_own_speed(mover)};
  } else {
    if (!find_waves(front, at) || waves_.empty()) return false;
    Choice own{own_wave(front), 0, &mover};
    const Wave& wave = waves_[own.first];
    front.speed = mean_speed(wave), front.family = wave.family;
    if (is_exact_ && wave.kind != WaveKind::fan) front.kind = wave.kind;
    const auto is_own = [&](std::size_t w) {
      return w < waves_.size() &&
             std::abs(mean_speed(waves_[w]) - front.speed) <= inseparable * fastest_;
    };
    for (own.end = own.first + 1; is_own(own.end);) ++own.end;
    while (is_own(own.first - 1)) --own.first;
    const State &left = waves_[own.first].left, &right = waves_[own.end - 1].right;
    if (!outlasts_source(at, left, right)) return false;
    const auto opens = [&] {
      const State opening = discretisation_.eigenvalues(right) - discretisation_.eigenvalues(left);
      return front.kind == WaveKind::shock && !stays_narrow(opening[wave.family]);
    };
    mover.fades = (is_exact_ ? !stays_narrow(wave.right_speed - wave.left_speed) : opens()) ||
                  !is_worth_a_front(discretisation_, left, right, at.roughness, bar_to_stay);
    front.is_settled = std::max(discretisation_.strength(at.left, left),
                                discretisation_.strength(right, at.right)) <= negligible_wave;
    choices_ = {own};
  }
  find_fluxes(at);
  return true;
}

// One that overlaps the waves of other fields has no profile of its own.
bool FrontSolver::is_lone_fan(const Wave& fan) const {
  const double margin = inseparable * fastest_;
  return std::ranges::none_of(waves_, [&](const Wave& other) {
    return &other != &fan && other.right_speed > fan.left_speed + margin &&
           other.left_speed < fan.right_speed - margin &&
           discretisation_.strength(other.left, other.right) > negligible_wave;
  });
}

bool FrontSolver::part(Meeting& at, const Parting& parting, std::vector<Mover>& movers) {
  if (parting.has_step && !is_worth_a_step(discretisation_, at)) return false;
  if (!parting.has_step) level(at);
  fastest_ = std::max(discretisation_.fastest(at.left), discretisation_.fastest(at.right));
  waves_.clear();
  if (!discretisation_.admits(at.left) || !discretisation_.admits(at.right)) return false;
  if (discretisation_.strength(at.left, at.right) > negligible_wave && !solve_exactly(at))
    return false;
  const double margin = inseparable * fastest_;
  movers.clear();
  movers.reserve(2 * waves_.size() + 1);
  choices_.clear();
  // A wave that keeps pace with the last front joins it.
  const auto add = [&](std::size_t first, std::size_t end, double speed, WaveKind kind) -> Front& {
    const int family = waves_[std::min(first, waves_.size() - 1)].family;
    if (movers.empty() || speed - movers.back().front.speed > margin) {
      choices_.push_back({first, end, &movers.emplace_back()});
      movers.back().front.kind = WaveKind::fan;
    }
    Front& front = movers.back().front;
    if (!front.is_jump()) front.speed = speed, front.kind = kind, front.family = family;
    front.is_settled = front.is_jump();
    choices_.back().end = end;
    return front;
  };
  for (std::size_t w = 0; w < waves_.size(); ++w) {
    const Wave& wave = waves_[w];
    const double outermost = parting.end == Side::left ? wave.left_speed : wave.right_speed;
    if (parting.end && inward_at(*parting.end) * outermost <= margin) continue;
    if (discretisation_.steady_strength(wave.left, wave.right) > negligible_wave) {
      Front& step = add(w, w + 1, 0, WaveKind::contact);
      step.is_step = true, step.kind = WaveKind::contact, step.speed = 0;
    } else if (!is_worth_a_front(discretisation_, wave.left, wave.right, at.roughness,
                                 parting.bar) ||
               !outlasts_source(at, wave.left, wave.right)) {
      continue;
    } else if (stays_narrow(wave.right_speed - wave.left_speed)) {
      add(w, w + 1, mean_speed(wave), wave.kind == WaveKind::shock ? wave.kind : WaveKind::contact);
    } else if (parting.holds_fans && is_lone_fan(wave)) {
      const double tolerance = is_flat(discretisation_, at) ? negligible_wave / 10 : rough_fit;
      FanProfile profile =
          FanProfile::of(discretisation_.model, wave, discretisation_.scales(), tolerance);
      State integral = profile.integral();
      conserve(wave.left, wave.right, integral);
      profile.misfit += integral - profile.integral();
      add(w, w, wave.left_speed, WaveKind::fan).profile =
          std::make_shared<const FanProfile>(std::move(profile));
      add(w + 1, w + 1, wave.right_speed, WaveKind::fan).family = wave.family;
      if (!discretisation_.model.has_own_riemann()) budget_.spend(Budget::search);
    }
  }
  if (movers.empty() && !parting.end) {
    Mover& stand_in = movers.emplace_back();
    stand_in.fades = true, stand_in.front.kind = WaveKind::fan;
    // It goes between the waves, or a fan that it cut would be given to one side whole.
    std::erase_if(waves_, [&](const Wave& wave) {
      return discretisation_.strength(wave.left, wave.right) <= negligible_wave;
    });
    if (!waves_.empty())
      stand_in.front.speed = (waves_.front().right_speed + waves_.back().left_speed) / 2;
    choices_ = {at_own_speed(stand_in)};
  }
  if (!movers.empty()) find_fluxes(at);
  return true;
}

// Where the path does not matter, all rows are laws of conservation, as momentum is on a flat bed.
void FrontSolver::conserve(const State& left, const State& right, State& integral) const {
  if (!discretisation_.roles().has_path_dependence && discretisation_.system.has_remainder() &&
      discretisation_.steady_strength(left, right) == 0) {
    integral = discretisation_.model.path->integral(left, right);
  }
  discretisation_.system.conserve(left, right, integral);
}

// A wave that no front carries adds its integral of A du to the stretch between two fronts.
void FrontSolver::find_fluxes(const Meeting& at) {
  const System& system = discretisation_.system;
  const auto state_before = [&](std::size_t w) -> const State& {
    return w < waves_.size() ? waves_[w].left : (waves_.empty() ? at.left : at.right);
  };
  const auto untracked = [&](std::size_t first, std::size_t end) {
    State sum(discretisation_.unknowns);
    for (std::size_t w = first; w < end; ++w) sum += integral_at_mean_speed(system, waves_[w]);
    return sum;
  };
  std::size_t next = 0;
  State from = at.left;
  for (const auto& [first, end, mover] : choices_) {
    Front& front = mover->front;
    const bool is_last = mover == choices_.back().mover;
    front.left = state_before(first), front.right = state_before(end);
    auto& [west, east] = mover->flux;
    west = untracked(next, first).add(-front.speed, front.left);
    east = -front.speed * front.right - untracked(end, is_last ? waves_.size() : end);

    // A solver may miss a jump condition, as it must beside a vacuum. The sides make that up.
    const State& to = is_last ? at.right : (front.profile ? front.profile->wave.left : front.right);
    State defect = west - east;
    conserve(from, to, defect);
    defect -= west - east;
    const double room = room_for(discretisation_, from, defect);
    const double share = room / (room + room_for(discretisation_, to, defect));
    west.add(share, defect), east.add(share - 1, defect);
    next = front.profile ? end + 1 : end, from = front.profile ? front.profile->wave.right : to;
  }
}

}  // namespace incell::engine
