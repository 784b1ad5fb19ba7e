#include "scheme/tracking/transport.hpp"

#include "scheme/tracking/fronts.hpp"

namespace incell::engine {

// Beside a contact the waves of one side may be far slower than those that set the step.
void Transport::find_reaches(const Patch& patch, const Pieces& pieces,
                             const std::vector<double>& fastest, double ratio, double courant) {
  constexpr double least_part = 1.0 / 32;
  courant_ = courant;
  reaches_.assign(static_cast<std::size_t>(pieces.size()), least_part * courant);
  for (std::size_t f = 0; f < patch.fronts.size(); ++f) {
    const Index j = pieces.joint_of[f];
    for (const Index i : {j - 1, j}) {
      const Index far = i < j ? i : i + 1, next = i < j ? i - 1 : i + 1;
      double speed = std::max(fastest[i], std::abs(patch.fronts[f].speed));
      if (!pieces.joints[far].is_front()) {
        speed = pieces.joints[far].is_end ? courant / ratio : std::max(speed, fastest[next]);
      }
      const double reach = pieces.fan_of(i) != nullptr ? courant : std::min(ratio * speed, courant);
      reaches_[i] = std::max(reaches_[i], reach);
    }
  }
}

Index Transport::solve_edges(const Patch& patch, const Pieces& pieces, const Faces& faces,
                             const Step& step, Solver solver) {
  const int unknowns = discretisation_.unknowns;
  const Index count = pieces.size();
  for (RowBuffer* block :
       {&rest, &passed_on, &from_source, &left_, &right_, &minus_, &plus_, &inner_}) {
    block->reserve(unknowns, count + 1);
  }
  copy_rows(unknowns, count - 1, faces.east, left_.from(1));
  copy_rows(unknowns, count - 1, faces.west.from(1), right_.from(1));
  for (const Index j : pieces.joint_of) right_.set(j, left_.get(j));
  for (const Index first : pieces.seam_pieces) {
    for (Index j = first; j <= first + Seam::cells; ++j) right_.set(j, left_.get(j));
  }
  fell_back_.clear();
  discretisation_.model.edge_solver(solver).fluctuations(count - 1, left_.from(1), right_.from(1),
                                                         minus_.from(1), plus_.from(1), fell_back_);
  const State zero(unknowns);
  for (const Index j : pieces.joint_of) minus_.set(j, zero), plus_.set(j, zero);
  for (std::size_t s = 0; s < patch.seams.size(); ++s) {
    minus_.set(pieces.seam_pieces[s], patch.seams[s].inflows[0].fluctuation);
    plus_.set(pieces.seam_pieces[s] + Seam::cells, patch.seams[s].inflows[1].fluctuation);
  }

  const auto at_end = [&](Side side, const State& inside) {
    const PatchEnd& end = patch.end(side);
    if (!end.on_boundary) return end.inflow.fluctuation;
    return discretisation_.end_fluctuation(side, inside, step.time + step.dt / 2);
  };
  plus_.set(0, at_end(Side::left, faces.west.get(0)));
  minus_.set(count, at_end(Side::right, faces.east.get(count - 1)));
  return std::ssize(fell_back_);
}

State Transport::arriving(const Pieces& pieces, Index i, double ratio) const {
  const double passing = 1 - pieces.width(i) / reach(i);
  return -passing * ratio / reach(i) * (plus_.get(i) + minus_.get(i + 1));
}

void Transport::advance(const Patch& patch, const Pieces& pieces, Faces& faces, const Step& step,
                        const std::vector<double>& speeds) {
  const int unknowns = discretisation_.unknowns;
  const Index count = pieces.size();
  copy_rows(unknowns, count, faces.inner, inner_);
  for (const HeldFan& fan : pieces.fans) {
    const Index front = pieces.joints[fan.first].front;
    for (Index i = fan.first; i < fan.end; ++i) {
      inner_.set(
          i, inner_.get(i) + slip(*fan.profile, speeds[front], speeds[front + 1],
                                  faces.point(pieces, fan, i), faces.point(pieces, fan, i + 1)));
    }
  }
  discretisation_.kernels.update(unknowns, count, pieces.rest, plus_, inner_, minus_.from(1),
                                 step.ratio, rest);

  for (const Index j : pieces.joint_of) {
    for (const Index i : {j - 1, j}) {
      const double width = pieces.width(i), wide = std::max(width, Slopes::least_width);
      const HeldFan* fan = pieces.fan_of(i);
      const double share = fan != nullptr ? std::min(1.0, pieces.width(*fan) / courant_) : 1;
      for (int k = 0; k < unknowns; ++k) {
        const double edge = plus_[k][i] + minus_[k][i + 1];
        const double taken = edge / std::max(width, reach(i)) +
                             (share * inner_[k][i] + (wide - width) * faces.change[k][i]) / wide;
        rest[k][i] = pieces.rest[k][i] - step.ratio * taken;
        passed_on[k][i] = step.ratio * (width * taken - (edge + inner_[k][i]));
      }
    }
  }

  for (int k = 0; k < unknowns; ++k) {
    for (const Index i : pieces.seam_pieces)
      std::copy_n(pieces.rest[k] + i, Seam::cells, rest[k] + i);
  }

  if (discretisation_.has_source) add_source(patch, pieces, faces, step);
  for (std::size_t f = 0; f < speeds.size(); ++f) {
    const double slowness = slowness_of(patch.fronts[f], step.ratio * speeds[f], courant_);
    if (slowness == 0) continue;
    for (const Side side : both_sides)
      follow_neighbour(pieces, pieces.joint_of[f], side, slowness, step.ratio);
  }
}

// A narrow piece changes by its neighbour's gradient, and so by that gradient's error, even where
// the neighbour is steady. A standing shock would then see a state that jumps as it crosses an
// edge, and find no rest. So the piece changes by no more than its neighbour does.
void Transport::follow_neighbour(const Pieces& pieces, Index joint, Side side, double weight,
                                 double ratio) {
  const bool left = side == Side::left;
  const Index i = left ? joint - 1 : joint, neighbour = left ? i - 1 : i + 1;
  if (!passes_on(pieces, i) || neighbour < 0 || neighbour == pieces.size() ||
      pieces.joints[left ? i : neighbour].is_front()) {
    return;
  }
  weight *= 1 - pieces.width(i) / reach(i);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    const double own =
        rest[k][i] - pieces.rest[k][i] + ratio * (plus_[k][i] + minus_[k][i + 1]) / reach(i);
    const double excess = own - minmod(own, rest[k][neighbour] - pieces.rest[k][neighbour]);
    rest[k][i] -= weight * excess;
    passed_on[k][i] += pieces.width(i) * weight * excess;
  }
}

void Transport::add_source(const Patch& patch, const Pieces& pieces, Faces& faces,
                           const Step& step) {
  const int unknowns = discretisation_.unknowns;
  const Index count = pieces.size();
  RowBuffer& transported = inner_;
  discretisation_.kernels.combine(unknowns, count, rest, 1, pieces.u, pieces.rest, transported);
  copy_rows(unknowns, count, transported, from_source);
  faces.add_source(patch, pieces, step, from_source);
  for (int k = 0; k < unknowns; ++k) {
    for (const Index i : pieces.seam_pieces)
      std::copy_n(transported[k] + i, Seam::cells, from_source[k] + i);
    for (Index i = 0; i < count; ++i) {
      from_source[k][i] -= transported[k][i];
      rest[k][i] += from_source[k][i];
    }
  }
}

void Transport::account(const Patch& patch, const Pieces& pieces, const Faces& faces,
                        const Step& step, Transfers& transfers) const {
  const Index count = pieces.size();
  if (patch.ends[0].on_boundary) {
    transfers.ends[0].add(step.ratio,
                          discretisation_.inflow(Side::left, faces.west.get(0), plus_.get(0)));
  }
  if (patch.ends[1].on_boundary) {
    transfers.ends[1].add(step.ratio, discretisation_.inflow(Side::right, faces.east.get(count - 1),
                                                             minus_.get(count)));
  }
  for (int k = 0; k < discretisation_.unknowns && discretisation_.has_source; ++k) {
    for (Index i = 0; i < count; ++i) transfers.source[k] += pieces.width(i) * from_source[k][i];
  }
}

}  // namespace incell::engine
