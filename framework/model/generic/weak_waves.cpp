// Every wave is first taken as a jump, so all that is conserved is conserved to round-off, and an
// iteration costs one path integral a wave. Fans are then moved onto their integral curves.
#include "model/generic/weak_waves.hpp"

#include <optional>
#include <utility>

#include "base/error.hpp"
#include "model/generic/weak_kinds.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

class WeakWaves {
 public:
  WeakWaves(const System& system, const PathIntegral& path, const State& left, const State& right,
            std::vector<Wave>& waves)
      : system_(system),
        path_(path),
        left_(left),
        right_(right),
        waves_(waves),
        active_(active_unknowns()),
        left_matrix_(system.matrix(left)),
        right_matrix_(system.matrix(right)),
        west_(system, active_, left, left_matrix_, 1),
        east_(system, active_, right, right_matrix_, -1),
        fields_(std::popcount(active_)),
        scales_(magnitudes(west_.scales(), east_.scales())),
        fastest_(std::max(west_.fastest(), east_.fastest())),
        kinds_(system, path, scales_, fastest_) {}

  bool solve() {
    if (!(west_.fastest() + east_.fastest() > 0) || !is_finite(scales_)) return false;
    const double size = distance(left_, right_, scales_);
    if (size < height::straight) return all_weak();

    integral_ = path_.integral(left_, right_);
    const State jump = over(right_ - left_, scales_), push = over(integral_, scales_);
    main_.speed = dot(push, jump) / dot(jump, jump);
    misfit_ = largest(State(push).add(-main_.speed, jump)) / fastest_;
    constexpr double nearly_one_jump = 0.02;
    if (size < height::weak && misfit_ > nearly_one_jump * size && all_weak()) return true;
    return misfit_ < height::weak && round_one_wave();
  }

 private:
  /// Kept between calls only for its memory.
  struct Storage {
    std::vector<Link> west, east;
    std::vector<Link*> links;  ///< of each wave
  };
  static Storage& storage() {
    thread_local Storage kept;
    return kept;
  }

  Mask active_unknowns() const {
    Mask active = 0;
    for (int k = 0; k < left_.size(); ++k) {
      if (!holds(system_.steady(), k) || left_[k] != right_[k]) active |= only(k);
    }
    return active;
  }

  bool all_weak() {
    has_main_ = false;
    return west_.start(fields_, storage_.west) && east_.start(0, storage_.east) && converge();
  }

  bool round_one_wave() {
    double least = HUGE_VAL;
    for (int k = 0; k < fields_; ++k) {
      const auto [low, high] = std::minmax({west_.speeds()[k], east_.speeds()[k]});
      const double miss = std::max(low - main_.speed, main_.speed - high);
      if (miss < least) least = miss, main_.first = k;
    }
    const auto is_twin = [&](int k) {
      return west_.are_equal(main_.first, k) && east_.are_equal(main_.first, k);
    };
    while (is_twin(main_.first - 1)) --main_.first;
    while (is_twin(main_.first + main_.count)) ++main_.count;
    main_.defect = State(left_.size());
    has_main_ = true;
    if (misfit_ < height::round_off) {
      west_.start(0, storage_.west), east_.start(0, storage_.east);
      if (list_waves() && !kinds_.is_curved(waves_[0], main_)) return true;
    }
    // Across a step each path integral follows a curve, and has only the digits of the matrix.
    is_noise_ = misfit_ < height::noise && (active_ & system_.steady()) != 0;
    return west_.start(main_.first, storage_.west) &&
           east_.start(fields_ - main_.first - main_.count, storage_.east) && linearise() &&
           converge();
  }

  /// The Jacobian of the main wave's jump conditions, in its speed and the others' strengths.
  bool linearise() {
    constexpr double nudge = 1e-7;
    Matrix jacobian(fields_);
    for (int k = 0; k < fields_; ++k) {
      if (k >= main_.first && k < main_.first + main_.count) continue;
      const WeakChain& chain = k < main_.first ? west_ : east_;
      const State direction = chain.direction(k);
      State column = chain.side() * (main_.speed - chain.speeds()[k]) * direction;
      if (system_.has_remainder() && !is_noise_) {
        const State moved = State(chain.outer()).add(nudge, direction);
        column = chain.side() > 0 ? path_.integral(moved, right_) : path_.integral(left_, moved);
        ((column -= integral_) *= 1 / nudge).add(chain.side() * main_.speed, direction);
      }
      jacobian.set_column(k, part(over(column, scales_), active_));
    }
    jacobian.set_column(main_.first, part(over(left_ - right_, scales_), active_) *= fastest_);
    jacobian_.emplace(jacobian, 0, fields_ - main_.count + 1);
    return is_finite(jacobian);
  }

  /// Newton's step on the strengths. Returns its size.
  double close_gap(bool is_first) {
    if (!has_main_) {
      const State parts = west_.split(right_ - west_.inner());
      west_.strengthen(parts);
      return largest(parts);
    }
    State miss = is_first ? integral_ : path_.integral(west_.inner(), east_.inner());
    for (int k = 0; k < miss.size(); ++k) {
      const double jump = east_.inner()[k] - west_.inner()[k];
      miss[k] = (main_.speed * jump + main_.defect[k] - miss[k]) / scales_[k];
    }
    misfit_ = largest(miss) / fastest_;
    State parts = jacobian_->solve(part(miss, active_));
    main_.speed += fastest_ * parts[main_.first];
    const double moved = std::exchange(parts[main_.first], 0) * distance(left_, right_, scales_);
    west_.strengthen(parts), east_.strengthen(parts);
    return largest(parts) + std::abs(moved);
  }

  bool iterate(bool is_first) {
    constexpr int most_iterations = 30;
    constexpr double tolerance = 3e-15, noise = 1e-12, slowest_rate = 0.6;
    // A first step leaves its square, or what a Jacobian by differences misses.
    constexpr double first_rate = 1e-6;
    double last = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const bool starts = is_first && iteration == 0;
      double change = starts ? 0 : west_.relax(path_) + east_.relax(path_);
      change += close_gap(starts);
      if (is_noise_ && change < height::unordered) return true;
      if (!(change < 2 * height::weak)) return false;
      const double rate =
          iteration == 0 ? (is_first ? first_rate + 10 * change : 1) : change / last;
      if (change * std::min(1.0, rate) < tolerance || (change < noise && rate > slowest_rate)) {
        // A repeated speed leaves more conditions than unknowns.
        return !has_main_ || main_.count == 1 || misfit_ < 10 * change + noise;
      }
      if (iteration > 1 && rate > slowest_rate) return false;
      last = change;
    }
    return false;
  }

  bool converge() {
    constexpr int most_rounds = 12;
    constexpr double tolerance = 1e-11;
    if (!iterate(true)) return false;
    bool is_last = false;
    for (int round = 0; round < most_rounds; ++round) {
      const bool is_sound = list_waves();
      if (is_last && is_sound) return true;
      double error = 0;  // that will be left after the next iterations
      if (!is_sound) {
        if (outrun_ == 0 || !attach_fan()) return false;
        error = 1;
      }
      for (std::size_t w = 0; w < waves_.size() && is_sound; ++w) {
        const double size = height_of(waves_[w]);
        if (size < height::straight || !kinds_.is_curved(waves_[w], *storage_.links[w])) continue;
        if (size > height::strong_fan) return false;
        error += size * size * (kinds_.bend(waves_[w], *storage_.links[w]) + tolerance * tolerance);
      }
      if (error == 0) return true;
      if (!std::isfinite(error) || !iterate(false)) return false;
      is_last = error < tolerance;
    }
    return false;
  }

  /// A shock that is sonic on one side sheds a fan of its own family there. Newton's step on the
  /// strength of that fan, which changes the other waves only in second order.
  bool attach_fan() {
    constexpr double nudge = 1e-6;
    WeakChain& chain = outrun_ > 0 ? west_ : east_;
    const int field = main_.first;
    if (!chain.attach(field)) return false;
    const State& inner = chain.inner();
    const double speed = chain.speeds_at(inner)[field];
    const double beside = chain.speeds_at(State(inner).add(nudge, chain.direction(field)))[field];
    State parts(fields_);
    parts[field] = nudge * (main_.speed - speed) / (beside - speed);
    chain.strengthen(parts);
    return std::abs(parts[field]) < height::weak;
  }

  double height_of(const Wave& wave) const {
    const State& own = wave.left == left_ ? west_.scales() : scales_;
    return distance(wave.left, wave.right, wave.right == right_ ? east_.scales() : own);
  }

  bool list_waves() {
    waves_.clear(), storage_.links.clear();
    outrun_ = 0;
    const auto add = [&](Link& link, const State& end, double size) {
      if (size < height::round_off) return;
      const State& from = waves_.empty() ? left_ : waves_.back().right;
      waves_.push_back({0, WaveKind::shock, link.speed, link.speed, from, end});
      storage_.links.push_back(&link);
    };
    for (Link& link : storage_.west) add(link, link.end, largest(link.parts));
    if (has_main_) add(main_, east_.inner(), 1);
    for (std::size_t k = storage_.east.size(); k-- > 0;) {
      Link& link = storage_.east[k];
      add(link, k > 0 ? storage_.east[k - 1].end : right_, largest(link.parts));
    }
    if (waves_.empty()) {
      const auto size = [](const Link& link) { return largest(link.parts); };
      add(*std::ranges::max_element(storage_.west, {}, size), right_, 1);
    }
    waves_.back().right = right_;
    const Wave* step = place_step();
    if (step == nullptr && (active_ & system_.steady()) != 0) return false;

    State before = west_.speeds(), after;
    double reached = -HUGE_VAL;
    for (std::size_t w = 0; w < waves_.size(); ++w, before = after) {
      Wave& wave = waves_[w];
      const bool is_last = w + 1 == waves_.size();
      if (wave.left == wave.right || (!is_last && !system_.keeps_rules(wave.right))) return false;
      after = is_last ? east_.speeds() : west_.speeds_at(wave.right);
      const Link& link = *storage_.links[w];
      if (&link == &main_ && !settle_sonic_sides(w, before[link.first], after[link.first]))
        return false;
      const double size = height_of(wave);
      if (!is_finite(after) || !kinds_.classify(wave, size, link, before, after, &wave == step)) {
        return false;
      }
      wave.family = west_.number(link.first, wave.left_speed + wave.right_speed);
      if (size < height::unordered) continue;
      if (w > 0 && storage_.links[w - 1]->first == link.first) {
        // The fan and the shock that it is attached to share a speed.
        (wave.kind == WaveKind::fan ? wave.left_speed : waves_[w - 1].right_speed) = main_.speed;
        if (wave.kind == waves_[w - 1].kind) return false;
      } else if (wave.left_speed < reached) {
        return false;
      }
      reached = wave.right_speed;
    }
    return true;
  }

  /// False if the main wave needs a fan on one side, or another strength of the one that it has.
  /// The speeds are those of its field on its two sides.
  bool settle_sonic_sides(std::size_t main, double first, double last) {
    constexpr double tolerance = 1e-11;
    const auto is_attached = [&](std::size_t w) {
      return w < waves_.size() && storage_.links[w]->first == main_.first;
    };
    const double slack = tolerance * fastest_, spread = first - last;
    if (spread < height::convex * fastest_) return true;
    const double behind = main_.speed - first, ahead = last - main_.speed;
    if ((is_attached(main - 1) ? std::abs(behind) : behind) > slack) outrun_ = 1;
    if ((is_attached(main + 1) ? std::abs(ahead) : ahead) > slack) outrun_ = -1;
    return outrun_ == 0;
  }

  /// Leaves all change of the steady unknowns to one wave, to the bit.
  const Wave* place_step() {
    const Mask steady = active_ & system_.steady();
    if (steady == 0) return nullptr;
    const auto rise = [&](const Wave& wave) {
      return largest(part(over(wave.right - wave.left, scales_), steady));
    };
    const Wave* step = &*std::ranges::max_element(waves_, {}, rise);
    for (Wave& wave : waves_) {
      for (int k = 0; k < left_.size(); ++k) {
        if (!holds(steady, k)) continue;
        wave.left[k] = &wave <= step ? left_[k] : right_[k];
        wave.right[k] = &wave < step ? left_[k] : right_[k];
      }
    }
    return std::abs(step->left_speed) <= equal_eigenvalues * fastest_ ? step : nullptr;
  }

  const System& system_;
  const PathIntegral& path_;
  const State &left_, &right_;
  std::vector<Wave>& waves_;
  Storage& storage_ = storage();
  Mask active_;
  Matrix left_matrix_, right_matrix_;
  WeakChain west_, east_;
  int fields_;
  State scales_;
  double fastest_;
  WeakKinds kinds_;

  bool has_main_ = false, is_noise_ = false;
  Link main_;
  State integral_;     ///< from left to right
  double misfit_ = 0;  ///< of the main wave's jump conditions
  int outrun_ = 0;     ///< the side of the chain whose attached fan has yet to be found
  std::optional<Elimination> jacobian_;
};

}  // namespace

bool solve_among_weak_waves(const System& system, const PathIntegral& path, const State& left,
                            const State& right, std::vector<Wave>& waves) {
  if (!system.keeps_rules(left) || !system.keeps_rules(right)) return false;
  try {
    return WeakWaves(system, path, left, right, waves).solve();
  } catch (const Error&) {
    return false;  // An iterate was inadmissible. If the model is at fault, the search will say so.
  }
}

}  // namespace incell::engine
