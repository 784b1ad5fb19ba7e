#include "numerics/average.hpp"

#include <array>
#include <cmath>

#include "incell/detail/lobatto.hpp"

namespace incell::engine {
namespace {

/// Some hundreds of round-offs, which a formula of a few terms can reach.
constexpr double quadrature_tolerance = 1e-13;

// The four-point Lobatto rule and its seven-point Kronrod extension, as means over [-1, 1]. With
// nodes at the ends they see a jump anywhere in a panel, which open Gauss rules do not.
constexpr int node_count = 7, middle_node = 3;
using NodeValues = std::array<double, node_count>;
constexpr const auto& four_points = detail::lobatto<4>;
constexpr double outer_node = 0.816496580927726, inner_node = 2 * four_points.nodes[2] - 1;
constexpr double end_weight = four_points.weights[0], inner_weight = four_points.weights[1];
constexpr NodeValues lobatto_nodes{-1, -outer_node, -inner_node, 0, inner_node, outer_node, 1};
constexpr NodeValues lobatto_weights{end_weight, 0, inner_weight, 0, inner_weight, 0, end_weight};
constexpr NodeValues kronrod_weights{77. / 2940,  432. / 2940, 625. / 2940, 672. / 2940,
                                     625. / 2940, 432. / 2940, 77. / 2940};

class AdaptiveAverager {
 public:
  AdaptiveAverager(const Profile& profile, const Accuracy& accuracy, double width)
      : profile_(profile), accuracy_(accuracy), size_(accuracy.scales.size()), width_(width) {
    std::fill_n(peaks_.begin(), size_, 0);
  }

  State over_panel(double from, double to) {
    // A jump takes some 45 splits. Noise would take any number.
    splits_left_ = 300;
    return refined(from, to);
  }

  /// Near a pole, a stretch as short as the round-off in x holds a visible part of the integral.
  std::optional<double> pole(const State& average) const {
    constexpr double towering = 1e6, visible_part = 1e-4;
    for (int k = 0; k < size_; ++k) {
      const double size = std::max(std::abs(average[k]), accuracy_.scales[k]);
      if (peaks_[k] > towering * size &&
          peaks_[k] * accuracy_.resolution > visible_part * size * width_) {
        return peak_places_[k];
      }
    }
    return std::nullopt;
  }

 private:
  State refined(double from, double to) {
    const double width = to - from, middle = from + width / 2;
    const double inset = std::min(accuracy_.resolution, width / 16);
    NodeValues x{};
    for (int n = 0; n < node_count; ++n) x[n] = middle + lobatto_nodes[n] * width / 2;
    x.front() = from + inset;
    x.back() = to - inset;
    const Rows values{values_.data(), node_count};
    profile_(node_count, x.data(), values);

    State mean(size_);
    bool is_rough = false;
    for (int k = 0; k < size_; ++k) {
      const double centre = values[k][middle_node];
      double fine = 0, coarse = 0, spread = 0;
      for (int n = 0; n < node_count; ++n) {
        const double offset = values[k][n] - centre;
        fine += kronrod_weights[n] * offset;
        coarse += lobatto_weights[n] * offset;
        spread = std::max(spread, std::abs(offset));
        if (std::abs(values[k][n]) > peaks_[k]) {
          peaks_[k] = std::abs(values[k][n]);
          peak_places_[k] = x[n];
        }
      }
      mean[k] = centre + fine;
      const double scale = std::max(accuracy_.scales[k], std::abs(centre));
      const double allowed = quadrature_tolerance * scale * width_ + spread * inset / 4;
      is_rough = is_rough || std::abs(fine - coarse) * width > allowed;
    }
    if (!is_rough || width < 4 * accuracy_.resolution || splits_left_-- <= 0) return mean;
    State left = refined(from, middle);
    return left.add((to - middle) / width, refined(middle, to) - left);
  }

  const Profile& profile_;
  const Accuracy& accuracy_;
  int size_;
  double width_;
  int splits_left_ = 0;
  std::array<double, node_count * max_unknowns> values_;
  std::array<double, max_unknowns> peaks_, peak_places_;
};

}  // namespace

Average adaptive_average(const Profile& profile, double from, double to, Index panels,
                         const Accuracy& accuracy) {
  AdaptiveAverager averager(profile, accuracy, to - from);
  const auto edge = [&](Index p) {
    return std::lerp(from, to, static_cast<double>(p) / static_cast<double>(panels));
  };
  State mean = averager.over_panel(from, edge(1));
  for (Index p = 1; p < panels; ++p) {
    mean.add(1 / static_cast<double>(p + 1), averager.over_panel(edge(p), edge(p + 1)) - mean);
  }
  return {mean, averager.pole(mean)};
}

std::optional<double> smooth_average(const double* five_values, double scale,
                                     double resolution_in_cells) {
  const double centre = five_values[2];
  const double near = (five_values[1] - centre) + (five_values[3] - centre);
  const double far = (five_values[0] - centre) + (five_values[4] - centre);
  const double noise = 4 * resolution_in_cells * std::abs(five_values[3] - five_values[1]);
  const double allowed = quadrature_tolerance * std::max(scale, std::abs(centre)) + noise;
  if (std::abs(far - 4 * near) <= allowed) return centre + near / 6;
  return std::nullopt;
}

}  // namespace incell::engine
