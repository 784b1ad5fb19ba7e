#include "scheme/tracking/slopes.hpp"

#include "scheme/boundary/condition.hpp"
#include "scheme/capturing/stencil_kernels.hpp"
#include "scheme/crest_slopes.hpp"
#include "scheme/tracking/fronts.hpp"

namespace incell::engine {
namespace {

/// The average of a piece this wide is as good as a cell's.
constexpr double trusted_width = 0.5;
/// Edges on each side over which roughness is measured.
constexpr Index roughness_reach = 3;

}  // namespace

void Slopes::find(const Patch& patch, const Pieces& pieces, int order) {
  const int unknowns = discretisation_.unknowns;
  const Index count = pieces.size();
  for (RowBuffer* block :
       {&west, &east, &gradient, &change, &states_, &smooth_, &quotient_, &limited_, &slope_}) {
    block->reserve(unknowns, count + 3);
  }
  gather(patch, pieces);
  measure_joints(patch, pieces);
  if (order == 1) {
    copy_rows(unknowns, count, pieces.rest, west);
    copy_rows(unknowns, count, pieces.rest, east);
    for (int k = 0; k < unknowns; ++k) {
      std::fill_n(gradient[k], count, 0);
      std::fill_n(change[k], count, 0);
    }
    return;
  }

  limit(pieces);
  if (!discretisation_.steady.empty()) continue_steady(patch, pieces);
  steepen_crests(patch, pieces);
  flatten_stepped_cells(patch, pieces);
  find_faces(pieces, least_width);
  discretisation_.system.smooth_integral(count, west, east, change);
  bool any_narrow = false;
  for (Index i = 0; i < count; ++i) {
    any_narrow = any_narrow || pieces.width(i) < least_width;
    factors_[i] = 1 / std::max(pieces.width(i), least_width);
  }
  for (int k = 0; k < unknowns; ++k) {
    const double *per_width = factors_.data(), *at_west = west[k], *at_east = east[k];
    double *slope = gradient[k], *rate = change[k];
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
      slope[i] = per_width[i] * (at_east[i] - at_west[i]);
      rate[i] *= per_width[i];
    }
  }
  if (any_narrow) find_faces(pieces, 0);

  for (const HeldFan& fan : pieces.fans) {
    for (int k = 0; k < unknowns; ++k) {
      for (Index i = fan.first; i < fan.end; ++i) {
        gradient[k][i] = limited_[k][i];
        west[k][i] = pieces.rest[k][i] - pieces.width(i) / 2 * gradient[k][i];
        east[k][i] = pieces.rest[k][i] + pieces.width(i) / 2 * gradient[k][i];
      }
    }
  }
}

// The variables in which slopes are limited: the balance variables, or in a held fan the rest.
void Slopes::gather(const Patch& patch, const Pieces& pieces) {
  const int unknowns = discretisation_.unknowns;
  const Index count = pieces.size();
  copy_rows(unknowns, count, pieces.u, states_.from(1));
  for (const Side side : both_sides) {
    const bool left = side == Side::left;
    const auto inside = [&](Index depth) { return pieces.u.get(left ? depth : count - 1 - depth); };
    const auto is_cut = [&](Index depth) {
      return depth >= count || pieces.joints[left ? depth : count - depth].is_front();
    };
    State beyond = patch.end(side).neighbour;
    double& width = beyond_width_[index_of(side)];
    width = 1;
    if (patch.end(side).on_boundary) {
      const BoundaryCondition& boundary = discretisation_.boundary(side);
      const bool is_whole = !is_cut(1) && !is_cut(2) && !is_cut(3);
      if (!is_whole) width = boundary.reflects() ? pieces.width(left ? 0 : count - 1) : 0;
      beyond = width == 0
                   ? inside(0)
                   : boundary.ghost(inside(0), inside(is_whole ? 1 : 0), inside(is_whole ? 2 : 0));
    }
    states_.set(left ? 0 : count + 1, beyond);
  }
  if (discretisation_.has_balance) {
    discretisation_.system.to_balance(count + 2, states_, smooth_);
  } else {
    copy_rows(unknowns, count + 2, states_, smooth_);
  }
  for (const HeldFan& fan : pieces.fans) {
    for (RowBuffer* block : {&states_, &smooth_}) {
      copy_rows(unknowns, fan.end - fan.first, pieces.rest.from(fan.first),
                block->from(fan.first + 1));
    }
  }
}

// Entry j + 1 of `trust_` and `quotient_` is joint j; the entries beyond the ends have no trust.
void Slopes::measure_joints(const Patch& patch, const Pieces& pieces) {
  const Index count = pieces.size();
  trust_.assign(static_cast<std::size_t>(count + 3), 0);
  per_length_.assign(static_cast<std::size_t>(count + 1), 0);
  inner_joints_ = {patch.ends[0].on_boundary ? 1 : 0,
                   patch.ends[1].on_boundary ? count - 1 : count};
  double before = beyond_width_[0];
  for (Index j = 0; j <= count; ++j) {
    const double after = j < count ? pieces.width(j) : beyond_width_[1];
    if (!pieces.joints[j].is_front() && before > 0 && after > 0) {
      trust_[j + 1] = std::min(1.0, std::min(before, after) / trusted_width);
      per_length_[j] = 2 / (before + after);
    }
    before = after;
  }
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    const double *u = smooth_[k], *per_length = per_length_.data();
    double* quotient = quotient_[k] + 1;
    quotient[-1] = quotient[count + 1] = 0;
#pragma omp simd
    for (Index j = 0; j <= count; ++j) quotient[j] = per_length[j] * (u[j + 1] - u[j]);
  }
}

// As in the sweep, alpha returns to 1 where an unknown that cannot be negative changes by a factor
// of 2 to 4. A jump at a front does not count.
void Slopes::find_alphas(const Pieces& pieces) {
  const double alpha = discretisation_.scheme.alpha;
  alphas_.assign(static_cast<std::size_t>(pieces.size()), alpha);
  if (alpha == 1) return;
  const Mask thinning = discretisation_.thinning();
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (!holds(thinning, k)) continue;
    const double *u = pieces.u[k], *beyond = states_[k];
    for (Index i = 0, last = pieces.size() - 1; i <= last; ++i) {
      const double before = trust_[i + 1] == 0 ? u[i] : (i > 0 ? u[i - 1] : beyond[0]);
      const double after = trust_[i + 2] == 0 ? u[i] : (i < last ? u[i + 1] : beyond[last + 2]);
      alphas_[i] = std::min(alphas_[i], 1 + (alpha - 1) * evenness_of(before, u[i], after));
    }
  }
}

// What a piece cannot trust on one side, it takes from the next two joints on the other. A narrow
// piece takes its neighbour's gradient.
void Slopes::limit(const Pieces& pieces) {
  const Index count = pieces.size();
  find_alphas(pieces);
  const double* alpha = alphas_.data();
  const double* trust = trust_.data() + 1;
  one_sided_.clear();
  for (Index i = 0; i < count; ++i) {
    if (trust[i] * trust[i + 1] < 1) one_sided_.push_back(i);
  }
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    const double* d = quotient_[k] + 1;
    double* own = slope_[k];
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
      own[i] = trust[i] * trust[i + 1] * limited(d[i], d[i + 1], 0.5 * (d[i] + d[i + 1]), alpha[i]);
    }
    for (const Index i : one_sided_) {
      const double w = trust[i], e = trust[i + 1];
      own[i] += w * (1 - e) * trust[i - 1] * minmod(d[i], d[i - 1]) +
                e * (1 - w) * trust[i + 2] * minmod(d[i + 1], d[i + 2]);
    }
    std::copy_n(own, count, limited_[k]);
    for (const Index j : pieces.joint_of) {
      if (j >= 2 && !pieces.joints[j - 1].is_front()) {
        limited_[k][j - 1] += (1 - trust[j - 1]) * own[j - 2];
      }
      if (j + 1 < count && !pieces.joints[j + 1].is_front()) {
        limited_[k][j] += (1 - trust[j + 1]) * own[j + 1];
      }
    }
  }
}

// A steady unknown runs on smoothly under the fronts that move, so each piece has its cell's slope.
// A slope from one side would leave a step at the next edge.
void Slopes::continue_steady(const Patch& patch, const Pieces& pieces) {
  const Index cells = patch.range.count;
  if (cells < 3 || patch.fronts.empty()) return;
  const auto is_step = [&](const Front& front) {
    return carries_steady_jump(discretisation_, front);
  };
  const bool has_steps = std::ranges::any_of(patch.fronts, is_step);
  for (Index i = 0; i < pieces.size(); ++i) {
    const bool is_beside_cut = pieces.width(i) < 1 || (i > 0 && pieces.width(i - 1) < 1) ||
                               (i + 1 < pieces.size() && pieces.width(i + 1) < 1);
    if (!is_beside_cut && trust_[i + 1] * trust_[i + 2] == 1) continue;
    const auto cell = static_cast<Index>(pieces.centre(i));
    const Index middle = std::clamp<Index>(cell, 1, cells - 2);
    const auto is_in_stencil = [&](const Front& front) {
      return is_step(front) &&
             std::abs(position(front) - (static_cast<double>(middle) + 0.5)) < 1.5;
    };
    if (has_steps && std::ranges::any_of(patch.fronts, is_in_stencil)) continue;
    for (const int k : discretisation_.steady) {
      const double* u = patch.cells[k] + middle;
      limited_[k][i] = limited(u[0] - u[-1], u[1] - u[0], 0.5 * (u[1] - u[-1]), alphas_[i]);
    }
  }
}

// As in the sweep.
void Slopes::steepen_crests(const Patch& patch, const Pieces& pieces) {
  const std::vector<CrestSlope>& crests = discretisation_.crest_slopes;
  for (Index i = 0; i < pieces.size() && !crests.empty(); ++i) {
    if (pieces.fan_of(i) != nullptr) continue;
    const Index cell = patch.in_mesh(discretisation_.mesh, static_cast<Index>(pieces.centre(i)));
    for (auto crest = std::ranges::lower_bound(crests, cell, {}, &CrestSlope::cell);
         crest != crests.end() && crest->cell == cell; ++crest) {
      limited_[crest->unknown][i] = steepened(limited_[crest->unknown][i], *crest, alphas_[i]);
    }
  }
}

// As in the sweep, where no front holds the step.
void Slopes::flatten_stepped_cells(const Patch& patch, const Pieces& pieces) {
  const std::vector<Index>& stepped = discretisation_.stepped_cells();
  for (Index i = 0; i < pieces.size() && !stepped.empty(); ++i) {
    const auto cell = static_cast<Index>(pieces.joints[i].x);
    if (pieces.width(i) == 1 &&
        std::ranges::binary_search(stepped, patch.in_mesh(discretisation_.mesh, cell))) {
      limited_.set(i, State(discretisation_.unknowns));
    }
  }
}

// The faces of pieces that are at least so wide. Those in held fans are left flat.
void Slopes::find_faces(const Pieces& pieces, double least) {
  const int unknowns = discretisation_.unknowns;
  const Index count = pieces.size();
  factors_.resize(static_cast<std::size_t>(count));
  for (Index i = 0; i < count; ++i) factors_[i] = std::max(pieces.width(i), least);
  for (const HeldFan& fan : pieces.fans) std::fill_n(&factors_[fan.first], fan.end - fan.first, 0);
  for (int k = 0; k < unknowns; ++k) {
    const double *width = factors_.data(), *per_cell = limited_[k];
    double* slope = slope_[k];
#pragma omp simd
    for (Index i = 0; i < count; ++i) slope[i] = width[i] * per_cell[i];
  }
  if (discretisation_.has_balance) {
    discretisation_.system.faces(count, pieces.u, smooth_.from(1), slope_, west, east);
  } else {
    discretisation_.kernels.predict(unknowns, count, pieces.u, slope_, slope_, 0, west, east);
  }
  for (const HeldFan& fan : pieces.fans) {
    for (RowBuffer* face : {&west, &east}) {
      copy_rows(unknowns, fan.end - fan.first, pieces.u.from(fan.first), face->from(fan.first));
    }
  }
}

State Slopes::beside(const Pieces& pieces, Index front, Side side) const {
  const bool left = side == Side::left;
  const Index i = pieces.joint_of[front] - (left ? 1 : 0);
  const HeldFan* fan = pieces.fan_of(i);
  const State edge =
      fan != nullptr ? fan->profile->at(left ? 1 : 0) : State(discretisation_.unknowns);
  const State face = edge + (left ? east : west).get(i);
  return discretisation_.admits(face) ? face : pieces.u.get(i);
}

double Slopes::roughness(Index from, Index to, Mask unknowns) const {
  const auto has_jump = [&](Index j) { return trust_[j + 1] > 0; };
  from = std::max(from, inner_joints_[0]);
  to = std::min(to, inner_joints_[1]);
  for (Index found = 0; from > inner_joints_[0] && found < roughness_reach;) {
    found += has_jump(--from) ? 1 : 0;
  }
  for (Index found = 0; to < inner_joints_[1] && found < roughness_reach;) {
    found += has_jump(++to) ? 1 : 0;
  }
  double result = 0;
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (!holds(unknowns, k)) continue;
    const double* u = states_[k];
    double most = 0;
    for (Index j = from; j <= to; ++j) {
      if (has_jump(j)) most = std::max(most, std::abs(u[j + 1] - u[j]));
    }
    result = std::max(result, most / discretisation_.scales()[k]);
  }
  return result;
}

}  // namespace incell::engine
