#include "scheme/line/high_order.hpp"

#include <utility>

namespace incell::engine {
namespace {

/// The cells on each side that a one-sided stencil may reach.
constexpr Index longest_reach = 2 * stencil_reach;
/// A face that moves this little in a step acts as its mean does, up to the square of it.
constexpr double slight_swing = 1e-6;

}  // namespace

HighOrder::HighOrder(const Discretisation& discretisation, MusclHancock& second_order,
                     Index most_cells)
    : discretisation_(discretisation),
      second_order_(second_order),
      kernels_(stencil_kernels(discretisation.scheme.order - 1, chosen_vector_width())),
      smoothness_(discretisation),
      stiffness_(discretisation),
      predictor_(discretisation, discretisation.scheme.order),
      weights_(1, most_cells),
      centred_weights_(1, most_cells + 2 * stencil_reach),
      centres_(1, most_cells) {
  for (RowBuffer* rows : {&stencils_, &low_west_, &low_east_, &low_inner_, &west_excess_,
                          &east_excess_, &bend_, &gain_}) {
    rows->reserve(discretisation.unknowns, most_cells + 2 * longest_reach);
  }
}

std::optional<Index> HighOrder::entry_at(Side side, const Range& cells) const {
  const Index entry = discretisation_.mesh.end_cell(side) - cells.first;
  if (!line_.ends_at(side) || entry < 0 || entry >= cells.count) return std::nullopt;
  return entry;
}

ConstRows HighOrder::mirrored_in_walls(const Range& cells, ConstRows u) {
  const int unknowns = discretisation_.unknowns;
  const Range read{cells.first - longest_reach, cells.count + 2 * longest_reach};
  bool is_copied = false;
  for (const Side side : both_sides) {
    const std::optional<Index> last = entry_at(side, read);
    if (!last || !discretisation_.reflects(side)) continue;
    if (!std::exchange(is_copied, true)) {
      copy_rows(unknowns, read.count, u.from(-longest_reach), stencils_);
    }
    const Index inward = inward_at(side),
                room = side == Side::left ? *last : read.count - 1 - *last;
    for (Index depth = 0; depth < std::min(room, longest_reach); ++depth) {
      const State inside = u.get(*last - longest_reach + inward * depth, unknowns);
      stencils_.set(*last - inward * (depth + 1), discretisation_.system.reflect(inside));
    }
  }
  return is_copied ? ConstRows(stencils_.from(longest_reach)) : u;
}

void HighOrder::find_weights(const Step& step, const Range& cells, ConstRows u, ConstRows stencils,
                             std::span<const Mark> marks) {
  double* weights = weights_[0];
  const auto set = [&](Index first, Index last, double weight) {
    for (Index j = std::max<Index>(first, 0); j <= std::min(last, cells.count - 1); ++j) {
      weights[j] = weight;
    }
  };
  const Index end = discretisation_.mesh.cells - cells.first;
  if (!discretisation_.periodic && discretisation_.mesh.cells <= 2 * stencil_reach) {
    return set(0, cells.count, 0);
  }
  const double* centred = centred_weights_[0] + stencil_reach;
  smoothness_.weigh(cells.count + 2 * stencil_reach, stencils.from(-stencil_reach),
                    centred_weights_[0]);
  std::copy_n(centred, cells.count, weights);
  const std::vector<OneSided::Choice>& one_sided = one_sided_.choose(line_, cells, stencils);
  if (!one_sided_.is_repeated()) last_part_ = {0, 0};
  // Their own stencils do not count, so they need no raising.
  for (const OneSided::Choice& choice : one_sided) weights[choice.entry] = 1;
  smoothness_.raise_in_short_waves(cells.count, stencils, weights);
  if (predictor_.degree() == highest_degree)
    smoothness_.lower_near_vacuum(cells.count, stencils, weights);
  for (const auto [j, offset] : one_sided) weights[j] = centred[j + offset];
  if (const auto& uneven = discretisation_.uneven_polynomials)
    uneven->lower_weights(cells.first, cells.count, weights);
  if (discretisation_.has_source) {
    find_centres(discretisation_, cells, centres_[0]);
    stiffness_.lower_weights_over_step(step, cells, u, centres_[0], weights);
  }
  const auto clear_round = [&](Index j) { set(j - stencil_reach, j + stencil_reach, 0); };
  for (const Mark& mark : marks) clear_round(mark.cell - cells.first);
  for_stepped_cells(discretisation_, line_,
                    {cells.first - stencil_reach, cells.count + 2 * stencil_reach},
                    [&](Index j) { clear_round(j - stencil_reach); });
  // Such an end takes its incoming waves from the cells, and a one-sided polynomial would feed
  // them.
  for (const Side side : both_sides) {
    const Index j = discretisation_.mesh.end_cell(side) - cells.first;
    if (!line_.ends_at(side) || j < -stencil_reach || j >= cells.count + stencil_reach) continue;
    const int unknowns = discretisation_.unknowns;
    if (discretisation_.boundary(side).repeats(u.get(j, unknowns),
                                               u.get(j + inward_at(side), unknowns)))
      clear_round(j);
  }
  // Nothing is taken from the entries beyond the ends, so they need no second reconstruction.
  if (line_.has_end[0] && cells.first < 0) weights[0] = weights[1];
  if (line_.has_end[1] && end < cells.count) set(end, cells.count, weights[end - 1]);
}

void HighOrder::reconstruct(const Step& step, const Line& line, const Range& cells, ConstRows u,
                            std::span<const Mark> marks, const CellFaces& faces) {
  const int unknowns = discretisation_.unknowns;
  line_ = line;
  const ConstRows stencils = mirrored_in_walls(cells, u);
  find_weights(step, cells, u, stencils, marks);
  const double* weights = weights_[0];
  bends_ = false;
  end_weights_ = {};
  for (auto& swings : swings_) {
    for (State& swing : swings) {
      if (!discretisation_.periodic) swing = State(unknowns);
    }
  }

  // Only the stretches with a weight go through the predictor, in whole vectors.
  constexpr Index group = widest_lanes;
  const auto has_weight = [&](Index first) {
    return std::any_of(weights + first, weights + std::min(first + group, cells.count),
                       [](double weight) { return weight > 0; });
  };
  bool has_any = false;
  for (Index first = 0, end = 0; first < cells.count; first = end) {
    const bool is_weighted = has_weight(first);
    const Index limit =
        std::min(cells.count, is_weighted ? first + Predictor::capacity : cells.count);
    for (end = first + group; end < limit && has_weight(end) == is_weighted;) end += group;
    end = std::min(end, limit);
    if (is_weighted) predict(step, cells, {first, end - first}, stencils, faces);
    for (int k = 0; k < unknowns && !is_weighted; ++k) {
      for (RowBuffer* rows : {&west_excess_, &east_excess_}) {
        std::fill((*rows)[k] + first, (*rows)[k] + end, 0);
      }
    }
    has_any = has_any || is_weighted;
  }

  if (!has_any) return second_order_.reconstruct(step, line, cells, u, faces);
  const bool is_mixed = kernels_.shortfall(cells.count, weights) > 0;
  if (is_mixed) {
    second_order_.reconstruct(step, line, cells, u, {low_west_, low_east_, low_inner_});
    for (int k = 0; k < unknowns; ++k) {
      kernels_.blend(cells.count, weights, low_west_[k], faces.west[k]);
      kernels_.blend(cells.count, weights, low_east_[k], faces.east[k]);
    }
  }
  discretisation_.system.smooth_integral(cells.count, faces.west, faces.east, faces.inner);
  if (is_mixed) second_order_.sheet_flow().add_pull(faces.inner, weights);
  if (bends_) discretisation_.kernels.add(unknowns, cells.count, 1, bend_, faces.inner);
}

void HighOrder::predict(const Step& step, const Range& cells, const Range& part, ConstRows stencils,
                        const CellFaces& faces) {
  const int unknowns = discretisation_.unknowns;
  const auto [first, count] = part;
  double* weights = weights_[0] + first;
  const bool is_as_before = first == last_part_.first && count == last_part_.count;
  const Mask changed = is_as_before ? ~discretisation_.system.steady() : ~Mask{0};
  last_part_ = part;
  for (int k = 0; k < unknowns; ++k) {
    const double* u = stencils[k] + first;
    if (holds(discretisation_.system.steady(), k) &&
        is_uniform(count + 2 * longest_reach, u - longest_reach)) {
      predictor_.hold(k, u[0]);
    } else if (const auto& uneven = discretisation_.uneven_polynomials;
               uneven && holds(changed, k)) {
      uneven->fit(predictor_.degree(), cells.first + first, count, u, predictor_.term(0, 0)[k]);
    } else if (holds(changed, k)) {
      kernels_.fitted_polynomials(count, u, predictor_.term(0, 0)[k]);
    }
  }
  for (const auto [j, offset] : one_sided_.chosen()) {
    if (j < part.first || j >= part.end()) continue;
    one_sided_.find_polynomial(cells.first + j, offset, stencils.from(j),
                               predictor_.term(0, 0).from(j - part.first), changed);
  }
  if (discretisation_.has_source) std::copy_n(centres_[0] + first, count, predictor_.centres());
  predictor_.evolve_faces(step, {cells.first + first, count});
  predictor_.integrate();
  if (predictor_.bends() && !std::exchange(bends_, true)) {
    for (int k = 0; k < unknowns; ++k) std::fill_n(bend_[k], cells.count, 0);
  }
  if (!keep_weighted(part)) {
    refuse_undefined(count, weights);
    keep_weighted(part);
  }

  copy_rows(unknowns, count, predictor_.face(Side::left), faces.west.from(first));
  copy_rows(unknowns, count, predictor_.face(Side::right), faces.east.from(first));

  for (const Side side : both_sides) {
    const std::optional<Index> j = entry_at(side, {cells.first + first, count});
    if (j) end_weights_[index_of(side)] = weights[*j];
    for (int m = 0; j && weights[*j] > 0 && m < time_rule(predictor_.degree()).count; ++m) {
      swings_[index_of(side)][m] = weights[*j] * (predictor_.face(side, m).get(*j, unknowns) -
                                                  predictor_.face(side).get(*j, unknowns));
    }
  }
}

bool HighOrder::keep_weighted(const Range& part) {
  bool is_finite = true;
  const auto keep = [&](ConstRows rows, RowBuffer& weighted) {
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      if (holds(discretisation_.system.steady(), k)) continue;
      is_finite &=
          kernels_.weigh(part.count, weights_[0] + part.first, rows[k], weighted[k] + part.first);
    }
  };
  keep(predictor_.excess(Side::left), west_excess_);
  keep(predictor_.excess(Side::right), east_excess_);
  if (predictor_.bends()) keep(predictor_.bend(), bend_);
  if (discretisation_.has_source) {
    keep(predictor_.gain(), gain_);
    copy_rows(discretisation_.unknowns, part.count, predictor_.gain(), gain_.from(part.first));
  }
  return is_finite;
}

// A cell whose polynomial strays where the model has no value is left to order 2.
void HighOrder::refuse_undefined(Index count, double* weights) const {
  const auto check = [&](ConstRows rows) {
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      for (Index j = 0; j < count; ++j) weights[j] = std::isfinite(rows[k][j]) ? weights[j] : 0;
    }
  };
  for (const Side side : both_sides) check(predictor_.excess(side));
  if (predictor_.bends()) check(predictor_.bend());
  if (discretisation_.has_source) check(predictor_.gain());
}

void HighOrder::correct_edges(Index count, Rows minus, Rows plus) const {
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (holds(discretisation_.system.steady(), k)) continue;
    kernels_.pass_on(count, east_excess_[k], west_excess_[k], minus[k], plus[k]);
  }
}

// A condition is not linear, and may depend on time, so it is asked at each of Gauss's times.
EndFlow HighOrder::flow_at_end(Side side, const Step& step, const State& face) const {
  const BoundaryCondition& boundary = discretisation_.boundary(side);
  const TimeRule rule = time_rule(predictor_.degree());
  const auto is_slight = [&](const State& swing) {
    return discretisation_.strength(face, face + swing) <= slight_swing;
  };
  // A stiff source leaves the last cell at its state of mid-step, and the outside must keep in
  // step.
  const double spread = discretisation_.has_source ? end_weights_[index_of(side)] : 1;
  if (spread == 0 ||
      (!discretisation_.has_source && std::ranges::all_of(swings_[index_of(side)], is_slight) &&
       !discretisation_.problem.boundary(side).given.uses(Axis::t))) {
    return boundary.flow(face, step.time + step.dt / 2);
  }
  EndFlow mean{State(face.size())};
  for (int m = 0; m < rule.count; ++m) {
    const State inside = face + swings_[index_of(side)][m];
    const double part = 0.5 + spread * (rule.times[m] - 0.5);
    const EndFlow flow = boundary.flow(inside, step.time + part * step.dt);
    State excess(face.size());
    if (inside != face) {
      discretisation_.system.smooth_integral(1, as_rows(face), as_rows(inside), as_rows(excess));
    }
    mean.fluctuation.add(rule.weights[m], flow.fluctuation);
    mean.fluctuation.add(-inward_at(side) * rule.weights[m], excess);
    mean.unused |= flow.unused;
    mean.lacks_flux = mean.lacks_flux || flow.lacks_flux;
  }
  return mean;
}

bool HighOrder::needs_implicit_source(const Range& entries) const {
  return kernels_.shortfall(entries.count, weights_[0] + entries.first) > 0;
}

void HighOrder::add_source(const Range& entries, ConstRows transported, Rows next) {
  const int unknowns = discretisation_.unknowns;
  const Rows explicit_step = low_inner_;
  copy_rows(unknowns, entries.count, gain_.from(entries.first), explicit_step);
  discretisation_.kernels.add(unknowns, entries.count, 1, transported, explicit_step);
  for (int k = 0; k < unknowns; ++k) {
    kernels_.blend(entries.count, weights_[0] + entries.first, next[k], explicit_step[k]);
  }
  copy_rows(unknowns, entries.count, explicit_step, next);
}

}  // namespace incell::engine
