#include "scheme/tracking/faces.hpp"

namespace incell::engine {

FanPoint::FanPoint(const FanProfile& profile, double part)
    : s(part), state(profile.at(part)), moment(part * state - profile.integral(part)) {}

State slip(const FanProfile& profile, double left_speed, double right_speed, const FanPoint& from,
           const FanPoint& to) {
  const double at_left = profile.wave.left_speed - left_speed;
  const double at_right = profile.wave.right_speed - right_speed;
  State result(from.state.size());
  for (int k = 0; k < result.size(); ++k) {
    result[k] = at_left * (to.state[k] - from.state[k]) +
                (at_right - at_left) * (to.moment[k] - from.moment[k]) +
                (to.s - from.s) * profile.misfit[k];
  }
  return result;
}

void Faces::predict(const Patch& patch, const Pieces& pieces, const Slopes& slopes,
                    const Step& step, double courant, int order) {
  const int unknowns = discretisation_.unknowns;
  const Index count = pieces.size();
  for (RowBuffer* block : {&west, &east, &inner, &change, &half_source}) {
    block->reserve(unknowns, count + 1);
  }
  const double half = step.ratio / 2;
  copy_rows(unknowns, count, slopes.west, west);
  copy_rows(unknowns, count, slopes.east, east);
  copy_rows(unknowns, count, slopes.change, change);
  place_profiles(patch, pieces, half);
  add_profiles(pieces);

  if (order > 1) {
    for (const HeldFan& fan : pieces.fans) {
      const Index first = fan.first, start = starts_[&fan - pieces.fans.data()];
      discretisation_.system.smooth_integral(fan.end - first, west.from(first), east.from(first),
                                             inner.from(first));
      const Index front = pieces.joints[first].front;
      // A fan that is narrower than a step passes on most of what it gains.
      const double share = std::min(1.0, pieces.width(fan) / courant);
      for (Index i = first; i < fan.end; ++i) {
        const State slipped =
            slip(*fan.profile, patch.fronts[front].speed, patch.fronts[front + 1].speed,
                 point(pieces, fan, i), point(pieces, fan, i + 1));
        const State total = inner.get(i) - profile_inner_.get(start + i - first) + slipped;
        const bool is_sound = is_finite(total) && pieces.width(i) > patch.touching();
        change.set(i, is_sound ? share / pieces.width(i) * total : State(unknowns));
      }
    }
  }
  RowBuffer& with_source = inner;
  copy_rows(unknowns, count, change, with_source);
  if (order > 1 && discretisation_.has_source) {
    locate(patch, pieces);
    source_.predict(count, pieces.u, half, step.time, step.dt / 2, with_source);
  }
  for (int k = 0; k < unknowns && discretisation_.has_source; ++k) {
    for (Index i = 0; i < count; ++i) half_source[k][i] = half * (change[k][i] - with_source[k][i]);
  }
  discretisation_.kernels.shift(unknowns, count, with_source, half, west, east);
  flatten_inadmissible(pieces);
  if (!patch.ends[0].on_boundary) west.set(0, patch.ends[0].inflow.face);
  if (!patch.ends[1].on_boundary) east.set(count - 1, patch.ends[1].inflow.face);
  for (std::size_t s = 0; s < patch.seams.size(); ++s) {
    east.set(pieces.seam_pieces[s] - 1, patch.seams[s].inflows[0].face);
    west.set(pieces.seam_pieces[s] + Seam::cells, patch.seams[s].inflows[1].face);
  }
  integrate(pieces);
}

void Faces::place_profiles(const Patch& patch, const Pieces& pieces, double half) {
  points_.clear();
  starts_.clear();
  for (const HeldFan& fan : pieces.fans) {
    const Index front = pieces.joints[fan.first].front;
    const double left = pieces.joints[fan.first].x + half * patch.fronts[front].speed;
    const double right = pieces.joints[fan.end].x + half * patch.fronts[front + 1].speed;
    const double width = std::max(right - left, std::numeric_limits<double>::min());
    starts_.push_back(std::ssize(points_));
    for (Index j = fan.first; j <= fan.end; ++j) {
      points_.emplace_back(*fan.profile,
                           fan.profile->within_reach((pieces.joints[j].x - left) / width));
    }
  }
  if (points_.empty()) return;
  const Index count = std::ssize(points_);
  profile_.reserve(discretisation_.unknowns, count);
  profile_inner_.reserve(discretisation_.unknowns, count);
  for (Index p = 0; p < count; ++p) profile_.set(p, points_[p].state);
  discretisation_.system.smooth_integral(count - 1, profile_, profile_.from(1), profile_inner_);
}

void Faces::add_profiles(const Pieces& pieces) {
  for (const HeldFan& fan : pieces.fans) {
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      const double* profile = profile_[k] + starts_[&fan - pieces.fans.data()];
      for (Index i = fan.first; i < fan.end; ++i, ++profile) {
        west[k][i] += profile[0];
        east[k][i] += profile[1];
      }
    }
  }
}

void Faces::integrate(const Pieces& pieces) {
  discretisation_.system.smooth_integral(pieces.size(), west, east, inner);
  for (const HeldFan& fan : pieces.fans) {
    for (int k = 0; k < discretisation_.unknowns; ++k) {
      const double* profile = profile_inner_[k] + starts_[&fan - pieces.fans.data()];
      for (Index i = fan.first; i < fan.end; ++i) inner[k][i] -= *profile++;
    }
  }
}

// A Riemann solver must only be given admissible states.
void Faces::flatten_inadmissible(const Pieces& pieces) {
  const Index count = pieces.size();
  west_speeds_.resize(static_cast<std::size_t>(count));
  unfit.reset();
  east_speeds_.resize(static_cast<std::size_t>(count));
  discretisation_.system.survey(count, west, west_speeds_.data());
  discretisation_.system.survey(count, east, east_speeds_.data());
  for (Index i = 0; i < count; ++i) {
    if (std::isfinite(west_speeds_[i] + east_speeds_[i])) continue;
    const HeldFan* fan = pieces.fan_of(i);
    if (fan != nullptr && !fan->profile->has_vacuum()) unfit = i;
    west.set(i, fan != nullptr ? point(pieces, *fan, i).state : pieces.u.get(i));
    east.set(i, fan != nullptr ? point(pieces, *fan, i + 1).state : pieces.u.get(i));
    change.set(i, State(discretisation_.unknowns));
  }
}

void Faces::add_source(const Patch& patch, const Pieces& pieces, const Step& step, Rows next) {
  locate(patch, pieces);
  source_.complete(pieces.size(), pieces.u, step.time, step.dt, next);
}

void Faces::locate(const Patch& patch, const Pieces& pieces) {
  double* x = source_.positions(pieces.size());
  for (Index i = 0; i < pieces.size(); ++i) x[i] = patch.x(discretisation_.mesh, pieces.centre(i));
}

}  // namespace incell::engine
