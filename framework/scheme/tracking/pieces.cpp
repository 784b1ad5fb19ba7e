#include "scheme/tracking/pieces.hpp"

#include <numbers>

namespace incell::engine {
namespace {

/// Over less than this part of a fan, a difference of integrals loses more than Gauss's rule does.
constexpr double sliver_of_fan = 1e-3;
/// The round-off of a profile's integral, relative to its states. It is kept out of `rest`, since
/// beside a vacuum such noise would be the whole state.
constexpr double profile_round_off = 2e-15;

}  // namespace

void Pieces::lay_out(const Patch& patch, const std::vector<double>& places) {
  const Index fronts = std::ssize(places);
  joints.resize(static_cast<std::size_t>(patch.range.count + fronts + 1));
  joint_of.resize(places.size());
  Index count = 1;
  double edge = 1;
  for (Index f = 0; f <= fronts; ++f) {
    const double x = f < fronts ? places[f] : patch.length();
    for (; edge <= x; ++edge) {
      if (edge < x) joints[count++] = {edge, -1};
    }
    if (f < fronts) joint_of[f] = count;
    joints[count++] = {x, f < fronts ? static_cast<int>(f) : -1};
  }
  joints.resize(static_cast<std::size_t>(count));

  joints.front().is_end = joints.back().is_end = true;
  seam_pieces.clear();
  Index joint = 0;
  for (const Seam& seam : patch.seams) {
    while (joints[joint].x < static_cast<double>(seam.first)) ++joint;
    seam_pieces.push_back(joint);
    joints[joint].is_end = joints[joint + Seam::cells].is_end = true;
  }

  fans.clear();
  fan_index_.assign(joints.size(), -1);
  for (std::size_t f = 0; f < places.size(); ++f) {
    if (!patch.fronts[f].profile) continue;
    std::fill(&fan_index_[joint_of[f]], &fan_index_[joint_of[f + 1]], std::ssize(fans));
    fans.push_back({patch.fronts[f].profile, joint_of[f], joint_of[f + 1]});
  }
  u.reserve(discretisation_.unknowns, size());
  rest.reserve(discretisation_.unknowns, size());
}

template <class Visit>
void Pieces::for_profile_means(const Visit& visit) const {
  for (const HeldFan& fan : fans) {
    const FanProfile& profile = *fan.profile;
    const auto part_at = [&](Index j) {
      return j == fan.end ? 1 : (joints[j].x - joints[fan.first].x) / width(fan);
    };
    double from = 0;
    State below(discretisation_.unknowns);
    for (Index i = fan.first; i < fan.end; ++i) {
      const double to = part_at(i + 1), part = to - from;
      const State above = profile.integral(to);
      if (part > sliver_of_fan) {
        visit(i, 1 / part * (above - below));
      } else {
        const double middle = (from + to) / 2, offset = part / 2 * std::numbers::inv_sqrt3;
        visit(i, 0.5 * (profile.at(middle - offset) + profile.at(middle + offset)));
      }
      from = to, below = above;
    }
  }
}

void Pieces::cut(Patch& patch) {
  std::vector<Front>& fronts = patch.fronts;
  places_.clear();
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    places_.push_back(position(fronts[f]));
    if (f + 1 == fronts.size() || fronts[f + 1].left_fan != fronts[f].right_fan) {
      fronts[f].profile.reset();
    }
  }
  lay_out(patch, places_);

  const int unknowns = discretisation_.unknowns;
  cell_of_.resize(static_cast<std::size_t>(size()));
  for (Index i = 0; i < size(); ++i) {
    cell_of_[i] = std::min(static_cast<Index>(joints[i].x), patch.range.count - 1);
  }
  for (int k = 0; k < unknowns; ++k) {
    const double* cells = patch.cells[k];
    std::ranges::transform(cell_of_, u[k], [&](Index cell) { return cells[cell]; });
  }
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    const Index j = joint_of[f];
    const auto is_cut = [&](const Front& by, Index i) {
      return by.cell == cell_of_[i] || width(i) == 0;
    };
    // Between two fronts, the one on the left has the say.
    const bool is_set = joints[j - 1].is_front() && is_cut(fronts[f - 1], j - 1);
    if (!is_set && is_cut(fronts[f], j - 1)) u.set(j - 1, fronts[f].left);
    if (is_cut(fronts[f], j)) u.set(j, fronts[f].right);
  }
  copy_rows(unknowns, size(), u, rest);
  for_profile_means([&](Index i, const State& mean) {
    const HeldFan& fan = *fan_of(i);
    const Wave& wave = fan.profile->wave;
    const double noise = profile_round_off / std::max(sliver_of_fan, width(i) / width(fan));
    for (int k = 0; k < unknowns; ++k) {
      const double size =
          std::max({std::abs(wave.left[k]), std::abs(wave.right[k]), std::abs(mean[k])});
      const double left_over = u[k][i] - mean[k];
      rest[k][i] = std::abs(left_over) < noise * size || width(i) == 0 ? 0 : left_over;
    }
  });
}

void Pieces::add_profiles() {
  copy_rows(discretisation_.unknowns, size(), rest, u);
  for_profile_means([&](Index i, const State& mean) {
    for (int k = 0; k < mean.size(); ++k) u[k][i] += mean[k];
  });
}

void Pieces::store(Patch& patch) const {
  const Mask steady = discretisation_.system.steady();
  const ConstRows from = u;
  const Rows to = patch.cells;
  for (Index first = 0, end = 0, cell = 0; cell < patch.range.count; ++cell, first = end) {
    while (width(first) == 0) ++first;
    for (end = first + 1; joints[end].x < static_cast<double>(cell + 1);) ++end;
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      if (holds(steady, k)) continue;
      // About the first piece, so that a constant stays one.
      double change = 0;
      for (Index i = first + 1; i < end; ++i) change += width(i) * (from[k][i] - from[k][first]);
      to[k][cell] = from[k][first] + change;
    }
  }
  for (std::size_t f = 0; f < patch.fronts.size(); ++f) {
    Front& front = patch.fronts[f];
    const Index j = joint_of[f];
    front.cell = std::min(static_cast<Index>(joints[j].x), patch.range.count - 1);
    front.fraction = joints[j].x - static_cast<double>(front.cell);
    front.left = u.get(j - 1);
    front.right = u.get(j);
  }
}

double Pieces::room(Index front, Side side) const {
  const Index other = side == Side::left ? front - 1 : front + 1;
  Index joint = side == Side::left ? 0 : size();
  if (other >= 0 && other < std::ssize(joint_of)) joint = joint_of[other];
  return std::abs(joints[joint].x - joints[joint_of[front]].x);
}

}  // namespace incell::engine
