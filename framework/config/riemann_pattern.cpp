#include "config/riemann_pattern.hpp"

#include <algorithm>

#include "config/fan_table.hpp"
#include "config/states.hpp"
#include "model/riemann_solution.hpp"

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
    for (const Wave& wave : waves) {
      if (distance(wave.left, wave.right, scales_) > negligible_wave) waves_.push_back({x, wave});
    }
    return true;
  }

  /// Adds the waves that an end sends in. False if they are not known.
  bool add_end(const BoundaryChoice& choice, const Boundary& end, bool is_left,
               const State& inside) {
    if (end.kind == BoundaryKind::given) {
      return choice.given.are_constant() &&
             distance(end.impose(inside, 0), inside, scales_) <= negligible_wave;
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
    for (std::size_t w = 0; w < waves_.size(); ++w) {
      const Placed& wave = waves_[w];
      if (w > 0 && waves_[w - 1].origin < wave.origin &&
          right_edge(waves_[w - 1]) > left_edge(wave)) {
        return true;
      }
      if (is_closed(problem_.left) && wave.origin > mesh_.x_min && left_edge(wave) < mesh_.x_min) {
        return true;
      }
      if (is_closed(problem_.right) && wave.origin < mesh_.x_max &&
          right_edge(wave) > mesh_.x_max) {
        return true;
      }
    }
    return is_periodic() && !waves_.empty() &&
           right_edge(waves_.back()) > left_edge(waves_.front()) + period();
  }

  Piecewise piecewise() const {
    std::vector<double> breaks;
    std::vector<Piece> pieces{{waves_.empty() ? first_ : waves_.front().wave.left}};
    std::vector<double> shifts{0};
    if (is_periodic() && !waves_.empty()) {
      const double laps = std::floor((left_edge(waves_.front()) - mesh_.x_min) / period());
      shifts = {-(laps + 1) * period(), -laps * period()};
    }
    for (const double shift : shifts) {
      for (Placed placed : waves_) {
        placed.origin += shift;
        breaks.push_back(left_edge(placed));
        if (right_edge(placed) > left_edge(placed)) {
          pieces.push_back({{}, fan_profile(placed)});
          breaks.push_back(right_edge(placed));
        }
        pieces.push_back({placed.wave.right});
      }
    }
    return {mesh_, first_.size(), breaks, std::move(pieces)};
  }

 private:
  struct Placed {
    double origin;
    Wave wave;
  };

  bool is_periodic() const { return problem_.left.kind == BoundaryKind::periodic; }
  double period() const { return mesh_.x_max - mesh_.x_min; }
  double left_edge(const Placed& at) const { return at.origin + at.wave.left_speed * time_; }
  double right_edge(const Placed& at) const { return at.origin + at.wave.right_speed * time_; }

  Profile fan_profile(const Placed& fan) const {
    return [table = FanTable(*problem_.model.riemann, fan.wave, scales_), origin = fan.origin,
            time = time_](Index count, const double* x, Rows u) {
      for (Index j = 0; j < count; ++j) u.set(j, table((x[j] - origin) / time));
    };
  }

  const Problem& problem_;
  const Mesh& mesh_;
  double time_;
  State first_, scales_;
  std::vector<Placed> waves_;
};

}  // namespace

std::optional<Piecewise> riemann_pattern(const RunDescription& run, const Problem& problem,
                                         double time) {
  const InitialChoice& initial = run.initial;
  if (initial.states.empty() || problem.model.system->has_source() ||
      !std::ranges::all_of(initial.states, &GivenValues::are_constant)) {
    return std::nullopt;
  }
  const std::vector<Piece> states = initial_pieces(run, problem.model.system);
  const State &first = states.front().constant, &last = states.back().constant;
  WavePattern pattern(problem, states, time);
  bool is_known = problem.left.kind == BoundaryKind::periodic
                      ? pattern.add_break(problem.mesh.x_min, last, first)
                      : pattern.add_end(run.left, problem.left, true, first);
  for (std::size_t b = 0; b < initial.breaks.size() && is_known; ++b) {
    is_known = pattern.add_break(initial.breaks[b], states[b].constant, states[b + 1].constant);
  }
  is_known = is_known && pattern.add_end(run.right, problem.right, false, last);
  if (!is_known || pattern.waves_have_met()) return std::nullopt;
  return pattern.piecewise();
}

}  // namespace incell::engine
