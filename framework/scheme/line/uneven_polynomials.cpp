#include "scheme/line/uneven_polynomials.hpp"

#include "numerics/matrix.hpp"
#include "scheme/line/differences.hpp"
#include "scheme/line/predictor_kernels.hpp"
#include "scheme/line/stencil_kernels.hpp"

namespace incell::engine {
namespace {

/// Ratios of neighbouring widths, between which a stencil's polynomial is given up.
constexpr double gentle_ratio = 1.5, abrupt_ratio = 2;
/// The cells beyond each end that have a rule. The shapes reach further.
constexpr Index ruled_margin = CellShapes::margin - 2 * stencil_reach;

}  // namespace

UnevenPolynomials::Terms UnevenPolynomials::Rule::terms(const double* u) const {
  Terms a{};
  for (int e = 0; e < degree; ++e) {
    const double difference = u[e + 1 - degree / 2] - u[e - degree / 2];
    for (int p = 0; p < highest_degree; ++p) a[p + 1] += weights[p][e] * difference;
  }
  return a;
}

void UnevenPolynomials::Rule::fix_mean(double mean, Terms& terms) const {
  double rest = 0;
  for (int p = 0; p < highest_degree; ++p) rest += moments[p] * terms[p + 1];
  terms[0] = mean - rest;
}

UnevenPolynomials::UnevenPolynomials(const Mesh& mesh, const CellShapes& shapes)
    : mesh_(mesh), shapes_(shapes) {
  for (Index cell = -ruled_margin; cell < mesh.cells + ruled_margin; ++cell) {
    centred_.push_back(rule(cell, 0, highest_degree));
    double ratio = 1;
    for (Index j = cell - stencil_reach; j < cell + stencil_reach; ++j) {
      const double growth = shapes.width(j + 1) / shapes.width(j);
      ratio = std::max({ratio, growth, 1 / growth});
    }
    const bool is_on_axis = mesh.area(mesh.x(shapes.original(cell).first, 0)) == 0;
    regularity_.push_back(
        is_on_axis ? 0
                   : std::clamp((abrupt_ratio - ratio) / (abrupt_ratio - gentle_ratio), 0.0, 1.0));
  }
}

// The means over `other` of the powers of the x of `cell`. Gauss's rule is exact for them.
std::array<double, 4> UnevenPolynomials::moments(Index cell, Index other) const {
  constexpr std::array nodes{-0.86113631159405258, -0.33998104358485626, 0.33998104358485626,
                             0.86113631159405258};
  constexpr std::array weights{0.34785484513745386, 0.65214515486254614, 0.65214515486254614,
                               0.34785484513745386};
  double centre = 0;
  for (Index j = std::min(cell, other); j < std::max(cell, other); ++j)
    centre += (other > cell ? 1 : -1) * (shapes_.width(j) + shapes_.width(j + 1));
  const auto [original, is_mirrored] = shapes_.original(other);
  std::array<double, 4> sums{};
  double total = 0;
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    const double x = (centre + nodes[n] * shapes_.width(other)) / shapes_.width(cell);
    double term =
        weights[n] * mesh_.area(mesh_.x(original, (1 + (is_mirrored ? -1 : 1) * nodes[n]) / 2));
    total += term;
    for (double& sum : sums) sum += term *= x;
  }
  for (double& sum : sums) sum /= total;
  return sums;
}

UnevenPolynomials::Rule UnevenPolynomials::rule(Index cell, Index offset, int degree) const {
  Matrix differences(degree);
  const Index first = cell + offset - degree / 2;
  std::array before = moments(cell, first);
  for (int e = 0; e < degree; ++e) {
    const std::array after = moments(cell, first + e + 1);
    for (int p = 0; p < degree; ++p) differences[e][p] = after[p] - before[p];
    before = after;
  }
  Rule result{.degree = degree, .moments = moments(cell, cell)};
  const Elimination elimination(differences);
  for (int e = 0; e < degree; ++e) {
    State unit(degree);
    unit[e] = 1;
    const State terms = elimination.solve(unit);
    for (int p = 0; p < degree; ++p) result.weights[p][e] = terms[p];
  }
  return result;
}

void UnevenPolynomials::fit(int degree, Index first, Index count, const double* u,
                            double* terms) const {
  const Rule* rules = centred_.data() + ruled_margin + first;
  const double* widths = shapes_.row(CellShapes::widths, first);
  Terms before = rules[-1].terms(u - 1), own = rules[0].terms(u);
  for (Index j = 0; j < count; ++j) {
    const Terms after = rules[j + 1].terms(u + j + 1);
    // The differences that the quartic would have on equal cells.
    const double thirds = 96 * own[3], fourth = 384 * own[4];
    Terms a = own;
    if (degree < highest_degree) {
      a = {0, own[1] + (5.0 / 96) * thirds, own[2] + (1.0 / 64) * fourth, 0, 0};
      fit_parabola((thirds - fourth) / 2, (thirds + fourth) / 2, a);
    } else {
      const auto fourth_of = [&](const Terms& other, Index way) {
        const double ratio = widths[j] / widths[j + way];
        return 384 * other[4] * (ratio * ratio) * (ratio * ratio);
      };
      fit_quartic(fourth - fourth_of(before, -1), fourth_of(after, 1) - fourth, a);
    }
    rules[j].fix_mean(u[j], a);
    for (int p = 0; p <= degree; ++p) terms[term_place(0, p) + j] = a[p];
    before = own, own = after;
  }
}

void UnevenPolynomials::lower_weights(Index first, Index count, double* weights) const {
  for (Index j = 0; j < count; ++j) weights[j] *= regularity_[ruled_margin + first + j];
}

}  // namespace incell::engine
