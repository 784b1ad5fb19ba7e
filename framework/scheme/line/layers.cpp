#include "scheme/line/layers.hpp"

#include <utility>

#include "numerics/speed_bounds.hpp"
#include "scheme/line/stencil_kernels.hpp"

namespace incell::engine {
namespace {

/// A layer counts from this relative change at its steepest edge, and fully from twice as much. A
/// path moves a weaker shock by less than 1e-5 of its height.
constexpr double least_steepness = 2e-3;
/// A layer fades out over this many edges. A sharp end would sample the noise behind a shock in
/// step with the shock's passage through the cells, which is a bias.
constexpr double fading_edges = 2.5;
/// Another wave begins where a signal turns round by this part of the steepest.
constexpr double reversal = 0.15;
/// A field is nonlinear if its speed changes by this part of the speeds' spread, for a relative
/// change of 1 in the state.
constexpr double least_nonlinearity = 0.02;
/// The relative change of a state over which that is measured.
constexpr double nudge = 1e-4;
/// A layer reaches over this many edges on each side at orders above 1.
constexpr Index sharp_reach = 6;
/// Another wave is near if the signals from this many edges out add up to `least_activity` of the
/// steepest. Edges at which the two signals disagree count too, with `crossing_weight`.
constexpr Index outer_edges = 4;
constexpr double least_activity = 0.06, crossing_weight = 0.25;
/// A contact lies alone if its speed changes across it by less than this part of the gap to the
/// next field's.
constexpr double lone_contact = 0.1;

enum Measure { contrast_row, steepness_row, frame_row, measure_rows };

double ramp(double value, double zero_at, double one_at) {
  return std::clamp((value - zero_at) / (one_at - zero_at), 0.0, 1.0);
}

/// The mean of the eigenvalues is the trace of A over their number. A small system gives its
/// diagonal soonest by products, in vector loops. `unit` and `column` are room for those.
void find_mean_speeds(const Discretisation& discretisation, Index count, ConstRows u, Rows unit,
                      Rows column, double* means) {
  const System& system = discretisation.system;
  const double part = 1 / static_cast<double>(discretisation.moving.size());
  std::fill_n(means, count, 0);
  if (system.size() > largest_small_system) {
    for (Index j = 0; j < count; ++j) {
      const Matrix a = system.matrix(u.get(j, system.size()));
      for (const int k : discretisation.moving) means[j] += part * a[k][k];
    }
    return;
  }
  for (int k = 0; k < system.size(); ++k) std::fill_n(unit[k], count, 0);
  for (const int k : discretisation.moving) {
    std::fill_n(unit[k], count, part);
    system.product(count, u, unit, column);
    discretisation.kernels.add(1, count, 1, {column[k], 0}, {means, 0});
    std::fill_n(unit[k], count, 0);
  }
}

}  // namespace

// The first order smears a shock about twice as wide.
LayerFinder::LayerFinder(const Discretisation& discretisation)
    : discretisation_(discretisation),
      reach_(discretisation.scheme.order == 1 ? Layer::reach : sharp_reach),
      has_path_contacts_(!discretisation.system.contacts_follow_curves()) {}

const std::vector<Layer>& LayerFinder::find(const Line& line, const Range& edges,
                                            const Roughness& roughness, ConstRows u, Index origin) {
  layers_.clear();
  const Range inner =
      Range::between(line.extent.first + 1, line.extent.end()).within(edges.widened(reach_));
  for (const Range& stretch : roughness.stretches()) {
    edges_ = Range{stretch.first - 2, stretch.count + 5}.within(inner);
    const Range peaks = edges_.within(edges);
    const ConstRows cells = u.from(edges_.first - origin);
    if (peaks.count == 0 || !find_signals(cells)) continue;
    for (Index entry = peaks.first - edges_.first; entry < peaks.end() - edges_.first; ++entry) {
      if (is_peak(entry)) add_layer(line, roughness, cells, entry);
    }
  }
  return layers_;
}

// False if no edge is steep enough.
bool LayerFinder::find_signals(ConstRows u) {
  const System& system = discretisation_.system;
  const int unknowns = discretisation_.unknowns;
  const Index count = edges_.count;
  measures_.reserve(measure_rows, count);
  for (RowBuffer* rows : {&mean_, &signal_, &second_signal_, &jump_})
    rows->reserve(unknowns, count);
  double *contrast = measures_[contrast_row], *steepness = measures_[steepness_row];
  double* frame = measures_[frame_row];
  for (int k = 0; k < unknowns; ++k) {
    const double* row = u[k];
    double *mean = mean_[k], *jump = jump_[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j)
      mean[j] = 0.5 * (row[j - 1] + row[j]), jump[j] = row[j] - row[j - 1];
  }
  discretisation_.relative_sizes(count, mean_, jump_, contrast);
  if (discretisation_.kernels.largest(count, contrast) <= least_steepness) return false;

  find_mean_speeds(discretisation_, count, mean_, second_signal_, signal_, frame);
  const auto enter_frame = [&](ConstRows change, Rows product) {
    for (const int k : discretisation_.moving) {
      const double* from = change[k];
      double* row = product[k];
#pragma omp simd
      for (Index j = 0; j < count; ++j) row[j] -= frame[j] * from[j];
    }
  };
  system.smooth_integral(count, u.from(-1), u, signal_);
  enter_frame(jump_, signal_);
  system.product(count, mean_, signal_, second_signal_);
  enter_frame(signal_, second_signal_);
  discretisation_.relative_sizes(count, mean_, signal_, steepness);
  return true;
}

bool LayerFinder::is_peak(Index entry) const {
  const double* steepness = measures_[steepness_row] + entry;
  return measures_[contrast_row][entry] > least_steepness &&
         steepness[0] > (entry > 0 ? steepness[-1] : 0) &&
         (entry + 1 == edges_.count || steepness[0] >= steepness[1]);
}

// The unknown in which the signal is largest beside its own size.
int LayerFinder::leading_unknown(Index entry) const {
  const State gauges = discretisation_.gauges_of(mean_.get(entry));
  return std::ranges::max(discretisation_.moving, {}, [&](int k) {
    return gauges[k] > 0 ? std::abs(signal_[k][entry]) / gauges[k] : 0;
  });
}

void LayerFinder::weigh(const Line& line, const Roughness& roughness, Index entry, int leading,
                        Layer& layer) const {
  // Beside an end, the ghost cells make any slope look rough.
  const Range trusted = line.extent.widened(-stencil_reach);
  const auto rough_near = [&](Index edge) {
    const Range near = Range{edge - 2, 4}.within(trusted);
    double most = 0;
    for (Index cell = near.first; cell < near.end(); ++cell) most = greater(most, roughness[cell]);
    return most;
  };
  const auto exists = [&](Index offset) {
    return std::abs(offset) <= reach_ && entry + offset >= 0 && entry + offset < edges_.count;
  };
  const double* steepness = measures_[steepness_row] + entry;
  const double peak = steepness[0], before = exists(-1) ? steepness[-1] : 0,
               after = exists(1) ? steepness[1] : 0;
  const double centre = (after - before) / (2 * (peak - lesser(before, after)));
  const auto fading = [&](Index offset) {
    const double distance = std::abs(static_cast<double>(offset) - centre);
    return lesser((static_cast<double>(reach_) + 0.5 - distance) / fading_edges, 1);
  };
  const double *first = signal_[leading] + entry, *second = second_signal_[leading] + entry;
  const double per_first = 1 / first[0], per_second = 1 / second[0];

  layer.certainty *= rough_near(layer.edge);
  layer.weights[Layer::reach + 1] = 1;
  for (const Index way : {-1, 1}) {
    // The noise behind a shock has turns too. They end the layer only as far as a wave lies near.
    double net_first = 0, net_second = 0, crossing = 0;
    for (Index offset = way; exists(offset); offset += way) {
      const double one = fading(offset) * first[offset] * per_first;
      const double other = fading(offset) * second[offset] * per_second;
      if (way * offset >= outer_edges) net_first += one, net_second += other;
      // Only a wave of another family turns one signal and not the other.
      if (one * other < 0) crossing += std::copysign(std::sqrt(-one * other), one);
    }
    const double activity =
        std::max({std::abs(net_first), std::abs(net_second), std::abs(crossing) * crossing_weight});
    const double crowding = layer.is_shock ? ramp(activity, least_activity, 2 * least_activity) : 0;
    layer.crowding = greater(layer.crowding, activity);
    double open = 1;
    for (Index offset = way; exists(offset); offset += way) {
      const double turn = -lesser(first[offset] * per_first, second[offset] * per_second);
      open = std::min(
          {open, 1 - crowding * lesser(turn / reversal, 1), rough_near(layer.edge + offset)});
      const double weight = open * fading(offset);
      if (!(weight > 0)) break;
      // A layer that reaches a steeper edge is part of that edge's layer.
      if (way < 0 ? steepness[offset] >= peak : steepness[offset] > peak)
        layer.certainty *= 1 - weight;
      layer.weights[offset + Layer::reach + 1] = weight;
      (way < 0 ? layer.first : layer.last) = offset;
    }
  }

  // The shares are differences of s^2 (3 - 2 s), where s rises from 0 to 1 through the core. So the
  // correction acts like a flux that leaves the characteristic speeds at both ends as they are.
  std::array<double, 2 * Layer::core + 1> parts{};
  double total = 0, passed = 0, below = 0;
  for (Index offset = std::max(layer.first, -Layer::core);
       offset <= std::min(layer.last, Layer::core); ++offset) {
    total += parts[offset + Layer::core] = layer.weight(offset) * first[offset] * per_first;
  }
  for (std::size_t j = 0; j < parts.size(); passed += parts[j++]) {
    const double s = std::clamp((passed + parts[j] / 2) / total, 0.0, 1.0),
                 above = s * s * (3 - 2 * s);
    layer.shares[j] = above - std::exchange(below, above);
  }
  layer.shares.back() = 1 - below;
}

void LayerFinder::add_layer(const Line& line, const Roughness& roughness, ConstRows u,
                            Index entry) {
  const int unknowns = discretisation_.unknowns, leading = leading_unknown(entry);
  const State mean = mean_.get(entry), speeds = discretisation_.eigenvalues(mean);
  const double spread = speeds[unknowns - 1] - speeds[0], frame = measures_[frame_row][entry];
  const double steepness = measures_[steepness_row][entry];
  Layer layer{.edge = edges_.first + entry,
              .certainty = ramp(lesser(measures_[contrast_row][entry], 2 * steepness / spread),
                                least_steepness, 2 * least_steepness)};
  if (!(layer.certainty > 0)) return;

  // The two signals differ by the speed of their field in the observer's frame.
  const double guess = frame + second_signal_[leading][entry] / signal_[leading][entry];
  double least = HUGE_VAL;
  for (int p = 0, standing = static_cast<int>(discretisation_.steady.size()); p < unknowns; ++p) {
    const bool is_hidden =
        (speeds[p] == 0 && standing-- > 0) || std::abs(speeds[p] - frame) <= nudge * spread;
    if (is_hidden || !(std::abs(speeds[p] - guess) < least)) continue;
    least = std::abs(speeds[p] - guess), layer.family = p, layer.speed = speeds[p];
  }
  const State nudged =
      State(mean).add(std::copysign(nudge, layer.speed - frame) / steepness, signal_.get(entry));
  double nonlinearity =
      (layer.speed - discretisation_.eigenvalues(nudged)[layer.family]) / (nudge * spread);
  const double least_counted = (has_path_contacts_ ? -1 : 1) * least_nonlinearity;
  const auto counts = [&] {
    return ramp(nonlinearity, least_counted - least_nonlinearity / 2, least_counted);
  };
  if (!(counts() > 0)) return;
  layer.is_shock = nonlinearity > least_nonlinearity;
  weigh(line, roughness, entry, leading, layer);
  if (!(layer.certainty > 0) || (layer.is_shock && has_path_contacts_)) {
    if (layer.certainty > 0) layers_.push_back(layer);
    return;
  }
  const State left = u.get(entry + layer.first - 1, unknowns),
              right = u.get(entry + layer.last, unknowns);
  const double behind = discretisation_.eigenvalues(left)[layer.family],
               ahead = discretisation_.eigenvalues(right)[layer.family];
  if (!has_path_contacts_) {
    // A smeared contact finds its integral curve by itself, and the path would pull it off.
    nonlinearity =
        lesser(nonlinearity, (behind - ahead) / (spread * discretisation_.contrast(left, right)));
  } else {
    double gap = spread;
    for (const double speed : speeds) {
      if (std::abs(speed - layer.speed) > nudge * spread)
        gap = lesser(gap, std::abs(speed - layer.speed));
    }
    const double change = greater(std::abs(behind - layer.speed), std::abs(ahead - layer.speed));
    layer.certainty *= ramp(change / gap, 2 * lone_contact, lone_contact);
  }
  layer.certainty *= counts();
  if (layer.certainty > 0) layers_.push_back(layer);
}

}  // namespace incell::engine
