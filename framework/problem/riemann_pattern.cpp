#include "problem/riemann_pattern.hpp"

#include <algorithm>

#include "model/fan_table.hpp"
#include "model/riemann_solution.hpp"
#include "problem/given_end.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

/// Waves this weak come from the last digits of states that were meant to give none.
constexpr double negligible_wave = 1e-11;

class WavePattern {
 public:
  WavePattern(const Problem& problem, const std::vector<Piece>& states, double time)
      : problem_(problem), mesh_(problem.mesh), time_(time), first_(states.front().constant) {
    State magnitudes(first_.size());
    for (const Piece& state : states) {
      for (int k = 0; k < magnitudes.size(); ++k) {
        magnitudes[k] = std::max(magnitudes[k], std::abs(state.constant[k]));
      }
    }
    scales_ = natural_scales(*problem.model.system, magnitudes, first_);
  }

  /// Breaks are added from left to right. False if this one's problem is unsolved.
  bool add_break(double x, const State& left, const State& right) {
    std::vector<Wave> waves;
    if (left == right) return true;
    if (problem_.model.riemann->solve(left, right, waves) != RiemannOutcome::solved) return false;
    Burst burst{x, {}, {}};
    for (const Wave& wave : waves) {
      if (distance(wave.left, wave.right, scales_) <= negligible_wave) continue;
      burst.waves.push_back(wave);
      burst.speeds.insert(burst.speeds.end(), {wave.left_speed, wave.right_speed});
    }
    std::ranges::sort(burst.speeds);
    if (!burst.waves.empty()) bursts_.push_back(std::move(burst));
    return true;
  }

  /// Adds the waves that an end sends in. False if they are not known.
  bool add_end(Side side, const State& inside) {
    const Boundary& end = problem_.boundary(side);
    const bool is_left = side == Side::left;
    if (!end.given.values.empty()) {
      const GivenEnd given(*problem_.model.system, end.given, side);
      return end.given.are_constant() &&
             distance(given.imposed(inside, 0), inside, scales_) <= negligible_wave;
    }
    if (end.kind != BoundaryKind::wall) return true;
    const State mirror = problem_.model.system->reflect(inside);
    const double x = is_left ? mesh_.x_min : mesh_.x_max;
    return is_left ? add_break(x, mirror, inside) : add_break(x, inside, mirror);
  }

  bool waves_have_met() const {
    const auto is_closed = [](const Boundary& end) {
      return end.kind == BoundaryKind::wall || end.kind == BoundaryKind::given;
    };
    for (std::size_t b = 0; b < bursts_.size(); ++b) {
      const double origin = bursts_[b].origin;
      const double from = left_edge(bursts_[b]), to = right_edge(bursts_[b]);
      if ((b > 0 && right_edge(bursts_[b - 1]) > from) ||
          (is_closed(problem_.left) && origin > mesh_.x_min && from < mesh_.x_min) ||
          (is_closed(problem_.right) && origin < mesh_.x_max && to > mesh_.x_max)) {
        return true;
      }
    }
    return wraps() && right_edge(bursts_.back()) > left_edge(bursts_.front()) + period();
  }

  Piecewise piecewise() const {
    std::vector<double> breaks;
    std::vector<Piece> pieces{{bursts_.empty() ? first_ : bursts_.front().waves.front().left}};
    std::vector<double> shifts{0};
    if (wraps()) {
      const double laps = std::floor((left_edge(bursts_.front()) - mesh_.x_min) / period());
      shifts = {-(laps + 1) * period(), -laps * period()};
    }
    for (const double shift : shifts) {
      for (const Burst& burst : bursts_) {
        for (std::size_t s = 0; s < burst.speeds.size(); ++s) {
          if (s > 0 && burst.speeds[s] == burst.speeds[s - 1]) continue;
          breaks.push_back(burst.origin + shift + burst.speeds[s] * time_);
          pieces.push_back(piece_after(burst.waves, burst.speeds[s], burst.origin + shift));
        }
      }
    }
    return {mesh_, first_.size(), breaks, std::move(pieces)};
  }

 private:
  /// The waves from one break.
  struct Burst {
    double origin;
    std::vector<Wave> waves;
    std::vector<double> speeds;  ///< of all their edges, ascending
  };

  bool wraps() const { return problem_.left.kind == BoundaryKind::periodic && !bursts_.empty(); }
  double period() const { return mesh_.x_max - mesh_.x_min; }
  double left_edge(const Burst& burst) const { return burst.origin + burst.speeds.front() * time_; }
  double right_edge(const Burst& burst) const { return burst.origin + burst.speeds.back() * time_; }

  /// From the edge with that speed to the next. Where waves overlap, their changes add up.
  Piece piece_after(const std::vector<Wave>& waves, double speed, double origin) const {
    State base = waves.front().left;
    std::vector<std::pair<FanTable, State>> fans;
    bool all_are_passed = true;
    for (const Wave& wave : waves) {
      if (speed >= wave.right_speed) {
        base = all_are_passed ? wave.right : base + (wave.right - wave.left);
        continue;
      }
      all_are_passed = false;
      if (speed >= wave.left_speed && time_ > 0) {
        fans.emplace_back(FanTable(*problem_.model.riemann, wave, scales_), wave.left);
      }
    }
    if (fans.empty()) return {base};
    return {{}, [base, fans, origin, time = time_](Index count, const double* x, Rows u) {
              for (Index j = 0; j < count; ++j) {
                State sum = base;
                for (const auto& [table, left] : fans) sum += table((x[j] - origin) / time) - left;
                u.set(j, sum);
              }
            }};
  }

  const Problem& problem_;
  const Mesh& mesh_;
  double time_;
  State first_, scales_;
  std::vector<Burst> bursts_;
};

}  // namespace

std::optional<Piecewise> riemann_pattern(const RunDescription& run, const Problem& problem,
                                         double time) {
  const InitialChoice& initial = run.initial;
  if (initial.states.empty() || run.mesh.symmetry != Symmetry::planar ||
      problem.model.system->has_source() || problem.model.system->has_equilibrium() ||
      problem.model.epsilon > 0 || !problem.source.values.empty() ||
      !std::ranges::all_of(initial.states, &GivenValues::are_constant)) {
    return std::nullopt;
  }
  const std::vector<Piece> states = initial_pieces(run, problem.model.system);
  const State &first = states.front().constant, &last = states.back().constant;
  WavePattern pattern(problem, states, time);
  bool is_known = problem.left.kind == BoundaryKind::periodic
                      ? pattern.add_break(problem.mesh.x_min, last, first)
                      : pattern.add_end(Side::left, first);
  for (std::size_t b = 0; b < initial.breaks.size() && is_known; ++b) {
    is_known = pattern.add_break(initial.breaks[b], states[b].constant, states[b + 1].constant);
  }
  is_known = is_known && pattern.add_end(Side::right, last);
  if (!is_known || pattern.waves_have_met()) return std::nullopt;
  return pattern.piecewise();
}

}  // namespace incell::engine
