#include "scheme/capturing/one_sided.hpp"

#include "scheme/capturing/predictor_kernels.hpp"

namespace incell::engine {
namespace {

/// Along a smooth curve, third differences change far less than this within two cells.
constexpr double corner_contrast = 30;

/// With the plain polynomial, some waves gain at each reflection, and grow between two ends. So the
/// second cell from the end counts its highest difference this many times. That costs one order in
/// one cell, and none overall. The values come from the eigenvalues of linear advection between
/// reflecting ends: a crossing then gains under 1e-4 at order 3, and nothing at order 5.
constexpr double parabola_closure = 0.5, quartic_closure = -3;

}  // namespace

Index OneSided::smoothest_neighbour(Index cell, const double* roughness) const {
  if (!(roughness[0] > stencil_noise)) return 0;
  const auto stands_out = [&](Index offset) {
    const bool fits =
        discretisation_.periodic || (cell + offset >= stencil_reach &&
                                     cell + offset < discretisation_.mesh.cells - stencil_reach);
    return fits && roughness[0] > corner_contrast * roughness[offset] + stencil_noise;
  };
  for (Index distance = 1; distance <= stencil_reach; ++distance) {
    const bool left = stands_out(-distance), right = stands_out(distance);
    if (left != right) return left ? -distance : distance;
  }
  return 0;
}

const std::vector<OneSided::Choice>& OneSided::choose(const Range& cells, ConstRows u) {
  chosen_.clear();
  const Index count = cells.count + 2 * stencil_reach, last = discretisation_.mesh.cells - 1;
  bool has_corners = false;
  const auto is_flat = [&](int k) {
    return is_uniform(count + 2 * stencil_reach, u[k] - 2 * stencil_reach);
  };
  if (!std::ranges::all_of(discretisation_.steady, is_flat)) {
    roughness_.reserve(1, count);
    std::fill_n(roughness_[0], count, 0);
    for (const int k : discretisation_.steady) {
      kernels_.add_thirds(count, u[k] - stencil_reach, 1 / discretisation_.scales()[k],
                          roughness_[0]);
    }
    has_corners = kernels_.any_stands_out(cells.count, roughness_[0] + stencil_reach,
                                          corner_contrast, stencil_noise);
  }
  const bool has_ends = !discretisation_.periodic;
  const Index first_inner =
      has_ends && !discretisation_.reflects(Side::left) ? stencil_reach + 1 : 0;
  const Index last_inner =
      last - (has_ends && !discretisation_.reflects(Side::right) ? stencil_reach + 1 : 0);

  for (Index j = 0; j < cells.count; ++j) {
    const Index cell = cells.first + j;
    if (has_ends && (cell < 0 || cell > last)) continue;
    if (has_ends && (cell < first_inner || cell > last_inner)) {
      chosen_.push_back({j, std::clamp(cell, stencil_reach, last - stencil_reach) - cell});
    } else if (!has_corners) {
      j = has_ends ? last_inner - cells.first : cells.count;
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

void OneSided::find_polynomial(Index offset, ConstRows u, Rows terms) const {
  const int degree = discretisation_.scheme.order - 1;
  const Index closed_side = std::abs(offset) == 1 ? offset : 0;
  // A parabola's stencil is shorter than that of its weight.
  if (degree < highest_degree) offset /= stencil_reach;
  const double shift = -2 * static_cast<double>(offset);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    double* a = terms[k];
    std::array<double, 2 * stencil_reach + 1> stencil{};
    std::copy_n(u[k] + offset - stencil_reach, stencil.size(), stencil.begin());
    double* centre = stencil.data() + stencil_reach;
    if (closed_side != 0) {
      const auto second = [&](Index j) {
        return (centre[j + 1] - centre[j]) - (centre[j] - centre[j - 1]);
      };
      centre[closed_side * degree / 2] +=
          degree < highest_degree
              ? (parabola_closure - 1) * second(0)
              : (quartic_closure - 1) * ((second(-1) + second(1)) - 2 * second(0));
    }
    kernels_.polynomials(1, centre, a);
    for (int low = 0; low < degree && offset != 0; ++low) {
      for (int p = degree - 1; p >= low; --p)
        a[term_place(0, p)] += shift * a[term_place(0, p + 1)];
    }
  }
}

}  // namespace incell::engine
