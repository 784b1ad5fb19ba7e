#include "scheme/line/one_sided.hpp"

#include <utility>

#include "incell/detail/compiler.hpp"
#include "scheme/line/differences.hpp"
#include "scheme/line/predictor_kernels.hpp"

namespace incell::engine {
namespace {

/// Along a smooth curve, third differences change far less than this within two cells.
constexpr double corner_contrast = 30;

/// With the plain polynomial, some waves gain at each reflection, and grow between two ends. So the
/// cells beside an end are changed by parts of their highest difference. That costs one order in
/// those cells, and none overall. The values come from the eigenvalues of linear advection between
/// reflecting ends, at Courant numbers up to 1.
///
/// At order 3 the second cell counts that difference this many times, and a crossing gains under
/// 1e-4.
constexpr double parabola_closure = 0.5;
/// At order 5 the second cell and the first gain these multiples of Legendre's P1, taken inwards,
/// and P2. The face at the end keeps its value, or a given depth would stand on the wrong bed. Of
/// the values with which no crossing gains anything, a search found these to leave the least error
/// in a steady flow.
constexpr std::array<std::array<double, 2>, 2> quartic_closures{
    {{-0.117, -0.088}, {-0.127, -0.127}}};

template <int degree>
void find_one_sided(Index offset, const double* u, double* terms) {
  const Index distance = std::abs(offset);
  const double inward = offset > 0 ? 1 : -1;
  // A parabola's stencil is shorter than that of its weight.
  if (degree < highest_degree) offset /= stencil_reach;
  Differences near(u + offset);
  if (degree < highest_degree && distance == 1) {
    (inward > 0 ? near.right : near.left) += inward * ((parabola_closure - 1) * near.second());
  }
  std::array a = plain_polynomial<degree>(near);
  const double shift = -2 * static_cast<double>(offset);
  INCELL_UNROLL
  for (int low = 0; low < degree; ++low) {
    INCELL_UNROLL
    for (int p = degree - 1; p >= low; --p) a[p] += shift * a[p + 1];
  }
  if (degree == highest_degree && distance > 0) {
    const auto [odd, even] = quartic_closures[distance - 1];
    const double fourth = near.fourth();
    a[0] -= 0.5 * even * fourth, a[1] += inward * odd * fourth, a[2] += 1.5 * even * fourth;
  }
  a[0] += u[offset];
  INCELL_UNROLL
  for (int p = 0; p <= degree; ++p) terms[term_place(0, p)] = a[p];
}

// The same from the cells' own widths, with the closures in the highest term.
void find_uneven(const UnevenPolynomials::Rule& rule, Index offset, const double* u,
                 double* terms) {
  const Index distance = std::abs(offset);
  const double inward = offset > 0 ? 1 : -1;
  const bool is_quartic = rule.degree == highest_degree;
  UnevenPolynomials::Terms a = rule.terms(u + (is_quartic ? offset : offset / stencil_reach));
  if (!is_quartic && distance == 1) {
    a[1] += inward * 2 * (parabola_closure - 1) * a[2], a[2] *= parabola_closure;
  } else if (is_quartic && distance > 0) {
    const auto [odd, even] = quartic_closures[distance - 1];
    const double fourth = 384 * a[4];
    a[1] += inward * odd * fourth, a[2] += 1.5 * even * fourth;
  }
  rule.fix_mean(u[0], a);
  for (int p = 0; p <= rule.degree; ++p) terms[term_place(0, p)] = a[p];
}

}  // namespace

Index OneSided::smoothest_neighbour(Index cell, const double* roughness) const {
  if (!(roughness[0] > stencil_noise)) return 0;
  const auto stands_out = [&](Index offset) {
    const Range stencil = Range{cell + offset, 1}.widened(stencil_reach);
    const bool fits = line_.in_domain(stencil).count == stencil.count;
    return fits && roughness[0] > corner_contrast * roughness[offset] + stencil_noise;
  };
  for (Index distance = 1; distance <= stencil_reach; ++distance) {
    const bool left = stands_out(-distance), right = stands_out(distance);
    if (left != right) return left ? -distance : distance;
  }
  return 0;
}

bool OneSided::is_as_before(const Range& cells, ConstRows u) {
  const bool has_same_cells = cells.first == last_cells_.first && cells.count == last_cells_.count;
  last_cells_ = cells;
  if (!has_same_cells) {
    last_scales_ = State(discretisation_.unknowns);
    return false;
  }
  const Index count = cells.count + 4 * stencil_reach;
  last_steady_.reserve(discretisation_.unknowns, count);
  bool is_same = std::exchange(last_scales_, discretisation_.scales()) == discretisation_.scales();
  for (const int k : discretisation_.steady) {
    const double* row = u[k] - 2 * stencil_reach;
    if (std::memcmp(row, last_steady_[k], static_cast<std::size_t>(count) * sizeof(double)) == 0)
      continue;
    std::copy_n(row, count, last_steady_[k]);
    is_same = false;
  }
  return is_same;
}

const std::vector<OneSided::Choice>& OneSided::choose(const Line& line, const Range& cells,
                                                      ConstRows u) {
  is_repeated_ = is_as_before(cells, u) && line.has_end == line_.has_end;
  line_ = line;
  if (is_repeated_) return chosen_;
  chosen_.clear();
  const Index count = cells.count + 2 * stencil_reach, last = discretisation_.mesh.cells - 1;
  bool has_corners = false;
  const auto is_flat = [&](int k) {
    return is_uniform(count + 2 * stencil_reach, u[k] - 2 * stencil_reach);
  };
  if (!std::ranges::all_of(discretisation_.steady, is_flat)) {
    roughness_.reserve(2, count);
    std::fill_n(roughness_[0], count, 0);
    for (const int k : discretisation_.steady) {
      kernels_.add_thirds(count, u[k] - stencil_reach, 1 / discretisation_.scales()[k],
                          roughness_[0]);
    }
    kernels_.mark_outstanding(cells.count, roughness_[0] + stencil_reach, corner_contrast,
                              stencil_noise, roughness_[1]);
    has_corners = discretisation_.kernels.largest(cells.count, roughness_[1]) > 0;
  }
  const Range inside = line.in_domain(cells);
  const auto is_open = [&](Side side) {
    return line.ends_at(side) && !discretisation_.reflects(side);
  };
  const Index first_inner = is_open(Side::left) ? stencil_reach + 1 : inside.first;
  const Index last_inner = is_open(Side::right) ? last - stencil_reach - 1 : inside.end() - 1;

  for (Index j = inside.first - cells.first; j < inside.end() - cells.first; ++j) {
    const Index cell = cells.first + j;
    if (cell < first_inner || cell > last_inner) {
      chosen_.push_back({j, std::clamp(cell, stencil_reach, last - stencil_reach) - cell});
    } else if (!has_corners) {
      j = last_inner - cells.first;
    } else if (roughness_[1][j] == 0) {
      const Index last_entry = std::min(cells.count - 1, last_inner - cells.first);
      while (j < last_entry && roughness_[1][j + 1] == 0) ++j;
    } else {
      const double* roughness = roughness_[0] + stencil_reach + j;
      const Index offset = smoothest_neighbour(cell, roughness);
      const bool is_beside =
          std::max(roughness[-1], roughness[1]) > corner_contrast * roughness[0] + stencil_noise;
      if (offset != 0 || is_beside) chosen_.push_back({j, offset});
    }
  }
  return chosen_;
}

void OneSided::find_polynomial(Index cell, Index offset, ConstRows u, Rows terms,
                               Mask unknowns) const {
  if (const auto& uneven = discretisation_.uneven_polynomials) {
    const int degree = discretisation_.scheme.order - 1;
    const auto rule =
        uneven->rule(cell, degree < highest_degree ? offset / stencil_reach : offset, degree);
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      if (holds(unknowns, k)) find_uneven(rule, offset, u[k], terms[k]);
    }
    return;
  }
  const auto find =
      discretisation_.scheme.order == 3 ? find_one_sided<2> : find_one_sided<highest_degree>;
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (holds(unknowns, k)) find(offset, u[k], terms[k]);
  }
}

}  // namespace incell::engine
