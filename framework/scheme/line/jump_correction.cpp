#include "scheme/line/jump_correction.hpp"

#include "model/viscous/viscosity.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

constexpr Index most_links = 2 * (Layer::reach + 1);
/// A cell bears its share of a defect if this many times as much would leave it admissible. Those
/// that do must have this part of all shares.
constexpr double bearing_margin = 2, least_bearing_part = 0.25;
/// A shock of this contrast is taken at no more than this Courant number. One half as strong is
/// free.
constexpr double strong_shock = 0.5, strong_shock_cfl = 0.5;
static_assert(2 * Layer::core + 2 <= widest_lanes);

/// A bank that rises out of the water is a wall to the scheme, and no path describes it.
bool holds_shore(const Discretisation& discretisation, const State& left, const State& right) {
  const auto drains = [&](const State& u, const State& other) {
    const State moved =
        with_entries_in_balance(discretisation.system, u, discretisation.geometry(), other);
    return moved != u && !(discretisation.fastest(moved) > 0);
  };
  return drains(left, right) || drains(right, left);
}

/// The integral of epsilon Q over a layer. The run adds it itself, and the path's integral holds it
/// too.
State dissipation_in(const Discretisation& discretisation, const Layer& layer,
                     const CellFaces& faces) {
  const int unknowns = discretisation.unknowns;
  const auto cell = [&](Index j) {
    return 0.5 * (faces.west.get(j, unknowns) + faces.east.get(j, unknowns));
  };
  State sum(unknowns);
  for (Index j = layer.first; j <= layer.last; ++j) {
    const State change =
        discretisation.with_steady_replaced(cell(j) - cell(j - 1), State(unknowns));
    sum.add(
        layer.weight(j) * discretisation.model.epsilon / discretisation.mesh.width(layer.edge + j),
        discretisation.model.viscosity->dissipation_at(0.5 * (cell(j - 1) + cell(j)), change));
  }
  return sum;
}

/// A profile that the run's own viscosity spreads over enough cells has its right jump already, and
/// a layer would cut it short. This falls from 1 to 0 as the profile widens.
double unresolved_part(const Discretisation& discretisation, const Layer& layer,
                       const CellFaces& faces, const State& left, const State& right) {
  constexpr double unresolved_cells = 3, resolved_cells = 5;
  const int unknowns = discretisation.unknowns;
  const auto cell = [&](Index j) {
    return 0.5 * (faces.west.get(j, unknowns) + faces.east.get(j, unknowns));
  };
  const double seen =
      discretisation.strength(left, right) / discretisation.strength(cell(-1), cell(0));
  // Burgers' profile is 8 nu / [lambda] wide. A field has at most all of R, and sound has half.
  const double viscosity =
      discretisation.model.epsilon *
      spectral_size(discretisation.model.viscosity->matrix(0.5 * (left + right)));
  const double fall = largest(discretisation.eigenvalues(left) - discretisation.eigenvalues(right));
  const double widest = 8 * viscosity / (fall * discretisation.mesh.width(layer.edge));
  const double cells = std::fmax(std::fmin(seen, widest), widest / 2);
  return std::clamp((resolved_cells - cells) / (resolved_cells - unresolved_cells), 0.0, 1.0);
}

}  // namespace

JumpCorrection::JumpCorrection(const Discretisation& discretisation)
    : discretisation_(discretisation),
      from_(discretisation.unknowns, most_links),
      to_(discretisation.unknowns, most_links),
      links_(discretisation.unknowns, most_links) {}

void JumpCorrection::apply(const std::vector<Layer>& layers, double ratio, Index origin,
                           const CellFaces& faces, ConstRows minus, ConstRows plus) {
  const auto faces_at = [&](const Layer& layer) {
    const Index entry = layer.edge - origin;
    return CellFaces{faces.west.from(entry), faces.east.from(entry), faces.inner.from(entry)};
  };
  defects_.clear();
  for (const Layer& layer : layers) {
    const Index edge = layer.edge - origin - 1;
    defects_.push_back(layer.certainty *
                       defect_of(layer, faces_at(layer), minus.from(edge), plus.from(edge)));
    const double weight = weight_ ? weight_(layer) : 1;
    for (int k = 0; k < discretisation_.unknowns && weight != 1; ++k)
      defects_.back()[k] *= holds(weighed_rows_, k) ? weight : 1;
  }
  for (std::size_t n = 0; n < layers.size(); ++n)
    take_out(layers[n], defects_[n], ratio, faces_at(layers[n]));
}

// Longer steps leave a noise behind a strong shock, which shifts its state on every mesh.
double JumpCorrection::pace_of(const Layer& layer, ConstRows u) const {
  const double excess = discretisation_.scheme.cfl / strong_shock_cfl - 1;
  if (excess <= 0 || !layer.is_shock) return 0;
  const State left = u.get(layer.first - 1, discretisation_.unknowns),
              right = u.get(layer.last, discretisation_.unknowns);
  const double share =
      layer.certainty * std::min(2 * discretisation_.contrast(left, right) / strong_shock - 1, 1.0);
  return share > 0 ? (1 + share * excess) * discretisation_.shapes.pace(layer.edge) *
                         std::max(discretisation_.fastest(left), discretisation_.fastest(right))
                   : 0;
}

// A cell that could not bear its share leaves it to the others, as a cold one ahead of a shock
// does.
void JumpCorrection::take_out(const Layer& layer, const State& defect, double ratio,
                              const CellFaces& faces) {
  const Index first = std::max(layer.first, -Layer::core) - 1;
  const Index count = std::min(layer.last, Layer::core) + 1 - first;
  std::array<double, most_links> shares{}, speeds{};
  std::copy_n(layer.shares.begin() + first + Layer::core + 1, count, shares.begin());
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    const double *west = faces.west[k] + first, *east = faces.east[k] + first;
    for (Index j = 0; j < widest_lanes; ++j) {
      from_[k][j] = j < count ? (west[j] + east[j]) / 2 +
                                    bearing_margin * ratio * shares[j] * defect[k] /
                                        discretisation_.shapes.width(layer.edge + first + j)
                              : from_[k][0];
    }
  }
  discretisation_.system.survey(widest_lanes, from_, speeds.data());
  double total = 0;
  for (Index j = 0; j < count; ++j) total += shares[j] = std::isfinite(speeds[j]) ? shares[j] : 0;
  if (!(total > least_bearing_part)) return;
  for (const int k : discretisation_.moving) {
    for (Index j = 0; j < count; ++j) faces.inner[k][first + j] -= shares[j] / total * defect[k];
  }
}

// L and R are means of the cells in which the weights fall, and each of those is linked to its
// mean.
State JumpCorrection::defect_of(const Layer& layer, const CellFaces& faces, ConstRows minus,
                                ConstRows plus) {
  const int unknowns = discretisation_.unknowns;
  // How far the layer ends in the cell on the left of each edge.
  std::array<double, most_links> ending{}, link_weights{};
  const Index cells = layer.last - layer.first + 2;
  for (Index i = 0; i < cells; ++i) {
    ending[i] = std::abs(layer.weight(layer.first + i) - layer.weight(layer.first + i - 1));
  }
  State left(unknowns), right(unknowns), sum(unknowns);
  for (int k = 0; k < unknowns; ++k) {
    const double *west = faces.west[k], *east = faces.east[k], *inner = faces.inner[k];
    for (Index j = layer.first; j <= 0; ++j) {
      left[k] += ending[j - layer.first] * (west[j - 1] + east[j - 1]) / 2;
      sum[k] += layer.weight(j - 1) * inner[j - 1];
    }
    for (Index j = layer.last; j >= 0; --j) {
      right[k] += ending[j - layer.first + 1] * (west[j] + east[j]) / 2;
      sum[k] += layer.weight(j + 1) * inner[j];
    }
    for (Index j = layer.first; j <= layer.last; ++j)
      sum[k] += layer.weight(j) * (minus[k][j] + plus[k][j]);
  }
  if (!discretisation_.admits(left) || !discretisation_.admits(right) ||
      holds_shore(discretisation_, left, right)) {
    return State(unknowns);
  }

  if (discretisation_.model.viscosity) sum -= dissipation_in(discretisation_, layer, faces);
  Index links = 0;
  for (Index i = 0, cell = layer.first - 1; i < cells; ++i, ++cell) {
    if (ending[i] == 0) continue;
    from_.set(links, cell < 0 ? left : faces.west.get(cell, unknowns));
    to_.set(links, cell < 0 ? faces.east.get(cell, unknowns) : right);
    link_weights[links++] = ending[i];
  }
  discretisation_.system.smooth_integral(links, from_, to_, links_);
  for (Index i = 0; i < links; ++i) sum.add(link_weights[i], links_.get(i));
  State defect = discretisation_.system.without_conserved(
      sum - discretisation_.model.path->integral(left, right));
  if (discretisation_.model.viscosity)
    defect *= unresolved_part(discretisation_, layer, faces, left, right);
  return is_finite(defect) ? defect : State(unknowns);
}

}  // namespace incell::engine
