// What the motion of a cluster's fronts does to its cells.
#include <limits>

#include "scheme/tracking/cluster.hpp"

namespace incell::engine {
namespace {

/// A mismatch below this part of the scales is the round-off of the fluxes. It is dropped, so that
/// a constant state stays one to the bit.
constexpr double mismatch_round_off = 1e-14;
/// The volumes on each side that may take what a narrow one cannot.
constexpr std::size_t sharing_volumes = 3;
/// A fan that is w cells wide is captured when the data round it have changed by this part of its
/// height, over w^2. Holding it would then cost more than the grid's error does.
constexpr double most_disturbance = 0.5;
/// A mismatch is spread so far that it changes a state by no more than this part, but over at most
/// this many cells.
constexpr double most_deposit = 0.1, longest_deposit = 2;
/// A piece that changes may be this many times as fast as the fronts and the cells round it.
constexpr double most_speeding = 4;
/// A mismatch is split into fields as a wave of this relative size.
constexpr double probe = 1e-4;
/// The whole cells at each edge of a fan that are checked as pieces.
constexpr double checked_fan_cells = 2;

}  // namespace

// A piece has the steady unknowns of its side of a step, or else those of a line through its
// cell's.
State Cluster::on_bed(const State& u, double west, double east, bool is_strips) const {
  if (discretisation_.steady.empty() || (east == west && !steps_.empty())) return u;
  const double cell = std::floor(west);
  const State* side = nullptr;
  for (const Mover& step : steps_) {
    if (!(step.x > cell && step.x < cell + 1)) continue;
    if (step.x <= west || side == nullptr)
      side = step.x <= west ? &step.front.right : &step.front.left;
  }
  if (side != nullptr) return discretisation_.with_steady_of(u, *side);
  if (is_strips) return u;
  const auto near = [&](Index offset) {
    const Index index = origin_ + static_cast<Index>(cell) + offset;
    return context_.cell(discretisation_.periodic
                             ? index
                             : std::clamp<Index>(index, 0, discretisation_.mesh.cells - 1));
  };
  State bed = near(0);
  if (steps_.empty() && discretisation_.scheme.order > 1) {
    const std::array cells{near(-2), near(-1), bed, near(1), near(2)};
    for (const int k : discretisation_.steady) {
      const std::array row{cells[0][k], cells[1][k], cells[2][k], cells[3][k], cells[4][k]};
      bed[k] = ruler_.mean_of_part(&row[2], cell, west, east);
    }
  }
  return discretisation_.with_steady_of(u, bed);
}

// Leaves the mismatch in `amount`.
void Cluster::cut_volume(std::size_t v) {
  Volume& volume = volumes_[v];
  volume.amount += volume.gained();
  transfers_.source += volume.gained();
  if (volume.strip != nullptr) {
    const double x = movers_[v == 0 ? 0 : v - 1].x;
    State held;
    const double west = v == 0 ? std::floor(x) : x, east = v == 0 ? x : std::ceil(x);
    const State mean = volume.strip->move_cut(volume.side, (v == 0 ? west : east) + volume.shift,
                                              east - west, held);
    volume.pieces = {{west, east, on_bed(mean, west, east, true)}};
    volume.amount -= held.add(ruler_.volume(west, east), volume.pieces[0].mean);
    return;
  }

  const double west = movers_[v - 1].x, east = movers_[v].x, width = length(v);
  if (volume.fan) {
    // The fan's own integral of A du, and what its departure adds.
    const Wave& wave = volume.fan->wave;
    State pure(wave.left.size()), departed = pure;
    if (largest(volume.state) > 0) {
      const System& system = discretisation_.system;
      system.smooth_integral(1, as_rows(wave.left), as_rows(wave.right), as_rows(pure));
      system.smooth_integral(1, as_rows(wave.left + volume.state),
                             as_rows(wave.right + volume.state), as_rows(departed));
    }
    volume.amount.add(-context_.step.ratio * (1 - volume.since),
                      volume.fan->integral() + (departed - pure));
  }
  volume.state.add(1 - volume.since, volume.gain.value);
  if (volume.fan) volume.amount.add(-width, volume.fan->mean(0, 1) + volume.state);
  double from = west;
  do {
    const double to = std::min(std::floor(from) + 1, east);
    if (volume.fan) {
      const State mean = width > 0 ? volume.fan->mean(ruler_.length(west, from) / width,
                                                      ruler_.length(west, to) / width)
                                   : volume.fan->wave.left;
      volume.pieces.push_back({from, to, mean + volume.state});
    } else {
      volume.pieces.push_back({from, to, on_bed(volume.state, from, to, false)});
      volume.amount.add(ruler_.volume(to, from), volume.pieces.back().mean);
    }
    const bool skips = volume.fan && to - west >= checked_fan_cells;
    from = skips ? std::max(to, std::floor(east - checked_fan_cells)) : to;
  } while (from < east);
}

std::optional<Setback> Cluster::cut() {
  for (std::size_t v = 0; v < volumes_.size(); ++v) {
    Volume& volume = volumes_[v];
    if (volume.strip == nullptr && (v == 0 || v == movers_.size())) continue;
    cut_volume(v);
    // Places far from the origin have fewer digits.
    const double far =
        std::max(std::abs(volume.pieces.front().west), std::abs(volume.pieces.back().east));
    const double noise = ruler_.cell_volume(volume.pieces.front().west) *
                         (mismatch_round_off + 4 * std::numeric_limits<double>::epsilon() * far);
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      const bool is_noise = std::abs(volume.amount[k]) <= noise * discretisation_.scales()[k];
      if (is_noise || holds(discretisation_.system.steady(), k)) volume.amount[k] = 0;
    }
    if (!is_finite(volume.amount)) return Setback{Setback::unsound, volume.pieces.front().west};
  }
  return std::nullopt;
}

// The length that the waves of a volume may gain on its fronts in a step.
double Cluster::reach_of(std::size_t v) const {
  const auto speed = [&](std::size_t m) {
    return m < movers_.size() ? std::abs(movers_[m].front.speed) : 0;
  };
  const double fastest = discretisation_.fastest(volumes_[v].middle());
  return context_.step.ratio *
         (std::max(speed(v - 1), speed(v)) + (std::isfinite(fastest) ? fastest : 0));
}

void Cluster::pass_on(std::size_t v, const State& amount, std::vector<State>& mismatches) const {
  const std::size_t first = v - std::min(v, sharing_volumes),
                    end = std::min(v + sharing_volumes + 1, volumes_.size());
  std::array<double, 2 * sharing_volumes + 1> weights{};
  double total = 0;
  for (std::size_t other = first; other < end; ++other) {
    const Volume& volume = volumes_[other];
    if (volume.pieces.empty()) continue;
    const double cell = ruler_.cell_volume(volume.pieces.front().west);
    const double width = volume.strip != nullptr ? cell : std::min(volume_of(other), cell);
    total += weights[other - first] = width * room_for(discretisation_, volume.middle(), amount);
  }
  for (std::size_t other = first; other < end; ++other)
    mismatches[other].add(weights[other - first] / total, amount);
}

// Each field's part goes as far as that field gains on the front in a step. So a field that stands
// still is not smeared by a front that passes through it. What the next cell cannot bear stays in
// the piece.
bool Cluster::deposit(std::size_t v, const State& mismatch) {
  Volume& volume = volumes_[v];
  CellPiece& piece = volume.pieces.front();
  if (volume.strip->whole().count < 1) return false;
  if (largest(mismatch) == 0) return true;
  Cut cut{piece.width(), piece.mean};
  // The contrast is blind to unknowns that may change their sign, so the scales bound those.
  const double cell = ruler_.cell_volume(piece.west), width = ruler_.width(piece.west);
  const auto size_of = [&](const State& whole) {
    const State amount = 1 / cell * whole;
    return std::max(1 / std::sqrt(room_for(discretisation_, piece.mean, amount)),
                    most_deposit * discretisation_.strength(State(amount.size()), amount));
  };
  const auto spread = [&](double length, const State& amount) {
    length = std::max({length, cut.width, size_of(amount) / most_deposit, probe});
    volume.strip->deposit(volume.side, std::min(length, longest_deposit), amount, cut);
  };
  const double scale = probe / size_of(mismatch) / cell,
               speed = movers_[v == 0 ? 0 : v - 1].front.speed;
  // Beside smooth data it grows from nothing during the step, so most of it lies near the front.
  const double lag = volume.strip->is_smooth(volume.side) ? 2.0 / 3 : 1;
  const State next = volume.strip->last_whole(volume.side);
  if (size_of(mismatch) > most_deposit &&
      !discretisation_.admits(State(next).add(1 / longest_deposit / cell, mismatch))) {
    volume.strip->deposit(volume.side, std::max(cut.width, probe), mismatch, cut);
    piece.mean = cut.mean;
    return true;
  }
  State rest = mismatch;
  if (discretisation_.model.roe->solve(piece.mean, State(piece.mean).add(scale, mismatch),
                                       waves_)) {
    for (const Wave& wave : waves_) {
      const State part = 1 / scale * (wave.right - wave.left);
      if (!(size_of(part) < longest_deposit * most_deposit)) continue;
      spread(lag * context_.step.ratio * std::abs(wave.left_speed - speed) / width, part);
      rest -= part;
    }
  }
  spread(1, rest);
  piece.mean = cut.mean;
  return true;
}

std::optional<Setback> Cluster::mend() {
  const State none(discretisation_.unknowns);
  std::vector<State> mismatches(volumes_.size(), none);
  const int last_field = static_cast<int>(discretisation_.moving.size()) - 1;
  for (std::size_t v = 0; v < volumes_.size(); ++v) {
    const Volume& volume = volumes_[v];
    if (volume.pieces.empty() || volume.amount == none) continue;
    if (volume.strip == nullptr) {
      // More than its share would make a narrow volume unstable.
      const double share = std::min(1.0, length(v) / reach_of(v));
      mismatches[v].add(share, volume.amount);
      if (share < 1) pass_on(v, (1 - share) * volume.amount, mismatches);
      continue;
    }
    // Nothing may appear ahead of jumps that outrun all waves.
    const Front& front = (v == 0 ? movers_.front() : movers_.back()).front;
    const int field =
        front.family - (front.speed > 0 ? static_cast<int>(discretisation_.steady.size()) : 0);
    const auto is_like = [&](const Mover& other) {
      return !other.end && other.front.is_jump() && !other.front.is_step &&
             other.front.family == front.family;
    };
    const bool is_ahead = last_field > 0 && field == (v == 0 ? 0 : last_field) &&
                          std::ranges::all_of(movers_, is_like);
    mismatches[is_ahead ? movers_.size() - v : v] += volume.amount;
  }

  // A film that drains keeps its momentum, and would speed up without bound.
  double allowed = fastest_;
  for (const Volume* end : {&volumes_.front(), &volumes_.back()}) {
    if (end->strip != nullptr && end->strip->whole().count > 0)
      allowed = std::max(allowed, discretisation_.fastest(end->strip->last_whole(end->side)));
  }
  allowed *= most_speeding;
  for (std::size_t v = 0; v < volumes_.size(); ++v) {
    Volume& volume = volumes_[v];
    if (volume.pieces.empty()) continue;
    volume.is_constant =
        discretisation_.strength(1 / ruler_.cell_volume(volume.pieces.front().west) * mismatches[v],
                                 volume.gain.value) <= negligible_wave;
    if (volume.strip != nullptr) {
      if (!deposit(v, mismatches[v])) return Setback{Setback::unsound, volume.pieces.front().west};
    } else if (mismatches[v] != none) {
      const State change = 1 / volume_of(v) * mismatches[v];
      volume.state += change;
      for (CellPiece& piece : volume.pieces) piece.mean += change;
    }
    for (CellPiece& piece : volume.pieces) {
      double speed = 0;
      discretisation_.system.survey(1, as_rows(piece.mean), &speed);
      if (!std::isfinite(speed) || (speed > allowed && !volume.is_constant))
        return Setback{volume.fan ? Setback::fan_met : Setback::unsound, piece.centre()};
      note_speed(speed, piece.centre());
    }
  }
  return std::nullopt;
}

bool Cluster::is_disturbed(std::size_t v) const {
  const Volume& volume = volumes_[v];
  const Wave& wave = volume.fan->wave;
  const auto size = [&](const State& from, const State& to) {
    const double strength = discretisation_.strength(from, to);
    return strength <= negligible_wave ? 0 : std::max(strength, discretisation_.contrast(from, to));
  };
  const State middle = volume.fan->mean(0, 1);
  double change = size(middle, middle + volume.state);
  for (const Side side : both_sides) {
    const bool left = side == Side::left;
    const Volume& other = volumes_[left ? v - 1 : v + 1];
    if (other.fan || movers_[left ? v - 1 : v].front.is_jump()) continue;
    const State& edge = left ? wave.left : wave.right;
    change = std::max(change, size(edge, (left ? other.pieces.back() : other.pieces.front()).mean));
  }
  const double width = std::max(movers_[v].x - movers_[v - 1].x, 1.0);
  return change * width * width >
         most_disturbance * discretisation_.contrast(wave.left, wave.right);
}

void Cluster::list_fronts(std::vector<Front>& fronts, std::vector<char>& fading) const {
  const Index cells = discretisation_.mesh.cells;
  for (std::size_t m = 0; m < movers_.size(); ++m) {
    const Mover& mover = movers_[m];
    if (mover.end) continue;
    Front& front = fronts.emplace_back(mover.front);
    front.cell = origin_ + static_cast<Index>(std::floor(mover.x));
    if (!discretisation_.periodic) front.cell = std::clamp<Index>(front.cell, 0, cells - 1);
    front.fraction = std::clamp(mover.x - static_cast<double>(front.cell - origin_), 0.0, 1.0);
    const auto is_constant = [&](const Volume& volume, const State& piece, const State& was) {
      return volume.is_constant &&
             (volume.fan || discretisation_.strength(piece, was) <= negligible_wave);
    };
    const State &left = volumes_[m].pieces.back().mean,
                &right = volumes_[m + 1].pieces.front().mean;
    front.is_settled = front.is_settled && is_constant(volumes_[m], left, front.left) &&
                       is_constant(volumes_[m + 1], right, front.right);
    front.left = left, front.right = right;
    if (volumes_[m].fan && is_disturbed(m)) give_up_fan(fronts.end()[-2], front);
    fading.push_back(mover.fades ? 1 : 0);
  }
}

void Cluster::list_cells(const std::function<void(Index, const State&)>& write,
                         std::vector<FanCells>& fans) const {
  State first, change;
  for (std::size_t v = 0; v < volumes_.size(); ++v) {
    const Volume& volume = volumes_[v];
    for (const CellPiece& piece : volume.pieces) {
      if (piece.width() == 0) continue;
      const double cell = std::floor(piece.west);
      // About the first piece, so that a constant stays one.
      if (piece.west == cell) first = piece.mean, change = State(first.size());
      const double share =
          piece.width() * (ruler_.area(piece.west, piece.east) / ruler_.area(cell, cell + 1));
      change.add(share, piece.mean - first);
      if (piece.east == cell + 1) write(origin_ + static_cast<Index>(cell), first + change);
      if (&piece == &volume.pieces.back() || (&piece)[1].west == piece.east) continue;
      const double west = movers_[v - 1].x, width = length(v);
      fans.push_back({Range::between(origin_ + static_cast<Index>(piece.east),
                                     origin_ + static_cast<Index>((&piece)[1].west)),
                      volume.fan, ruler_.length(west, piece.east) / width, 1 / width,
                      volume.state});
    }
  }
}

}  // namespace incell::engine
