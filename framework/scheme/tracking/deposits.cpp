#include "scheme/tracking/deposits.hpp"

#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// Nothing is spread over less than this many cells, lest round-off fill a sliver.
constexpr double shortest_deposit = 1e-6;
/// A deposit that has turned round this often is shut in, and stays in the widest piece that it
/// met.
constexpr int most_turns = 3;

}  // namespace

void Deposits::begin(const Patch& patch, double courant, Transfers& transfers) {
  patch_ = &patch, courant_ = courant, transfers_ = &transfers;
  permeabilities_.assign(patch.fronts.size(), {1, 1});
  const Mask scarce = discretisation_.thinning();
  for (std::size_t f = 0; f < patch.fronts.size(); ++f) {
    const Front& front = patch.fronts[f];
    for (int k = 0; k < discretisation_.unknowns && front.kind == WaveKind::contact; ++k) {
      const auto [least, most] = std::minmax({front.left[k], front.right[k]});
      if (!holds(scarce, k) || 2 * least >= most) continue;
      double& part = permeabilities_[f][least == front.left[k] ? 0 : 1];
      part = std::min(part, 2 * least / most);
    }
  }
}

void Deposits::spread(const Deposit& load) {
  if (std::ranges::all_of(load.amount, [](double value) { return value == 0; })) return;
  const int direction = load.reach > 0 ? 1 : -1;
  const double length = std::max(std::abs(load.reach), shortest_deposit);
  const Index i = pieces_.joint_of[load.front] - (direction > 0 ? 0 : 1);
  if (pieces_.width(i) >= length) return pieces_.add(i, 1 / pieces_.width(i), load.amount);
  waiting_.push_back({i, i, direction, load.field, 0, length, load.amount});
  while (!waiting_.empty()) {
    const Load next = waiting_.back();
    waiting_.pop_back();
    carry(next);
  }
}

void Deposits::carry(Load load) {
  for (Index& i = load.piece; load.turns < most_turns && pieces_.width(i) < load.length;) {
    pieces_.add(i, 1 / load.length, load.amount);
    load.amount *= 1 - pieces_.width(i) / load.length;
    load.length -= pieces_.width(i);
    if (pieces_.width(i) > pieces_.width(load.widest)) load.widest = i;

    const Index j = load.direction > 0 ? i + 1 : i;
    const Joint& joint = pieces_.joints[j];
    const Side side = load.direction > 0 ? Side::right : Side::left;
    if ((j == 0 || j == pieces_.size()) && patch_->end(side).on_boundary &&
        discretisation_.reflects(side)) {
      const State reflected = discretisation_.system.reflect(load.amount);
      transfers_->ends[index_of(side)] += reflected - load.amount;
      load.amount = reflected;
      load.direction = -load.direction, ++load.turns;
    } else if (joint.is_end ||
               (joint.is_front() && load.turns == 0 &&
                turns_back(patch_->fronts[joint.front], load.field, load.direction))) {
      turn_round(load);
    } else {
      const bool is_trapped = load.turns > 0 && pieces_.width(load.widest) == 0;
      const double passing =
          joint.is_front() && !is_trapped ? permeability(joint.front, load.direction) : 1;
      if (passing < 1) {
        Load& turned = waiting_.emplace_back(load);
        turned.amount *= 1 - passing;
        turn_round(turned);
        load.amount *= passing;
      }
      i += load.direction;
    }
  }
  const Index last = load.turns < most_turns ? load.piece : load.widest;
  pieces_.add(last, 1 / pieces_.width(last), load.amount);
}

void Deposits::turn_round(Load& load) const {
  load.length = std::max(load.length, courant_);
  load.direction = -load.direction, ++load.turns;
}

// A shock swallows the waves that cannot outrun it. What they carry goes to a side on which some
// field leaves the shock, for nothing may appear where none does.
bool Deposits::turns_back(const Front& front, int field, int direction) const {
  if (front.kind != WaveKind::shock) return carries_steady_jump(discretisation_, front);
  const int own = moving_field(discretisation_, front.family, front.speed);
  const int last = discretisation_.unknowns - static_cast<int>(discretisation_.steady.size()) - 1;
  const auto has_outflow = [&](int way) { return way > 0 ? own < last : own > 0; };
  if (has_outflow(direction) != has_outflow(-direction)) return has_outflow(-direction);
  return field >= 0 && (field - own) * direction <= 0;
}

}  // namespace incell::engine
