#include "model/generic/weak_chain.hpp"

#include <utility>

#include "model/generic/probe.hpp"
#include "numerics/basis.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

/// Leaves out as many zeros as there are steady unknowns that take no part.
State without_idle(State speeds, int wanted) {
  for (int size = speeds.size(); size > wanted; --size) {
    double* idle = std::min_element(speeds.begin(), speeds.begin() + size,
                                    [](double a, double b) { return std::abs(a) < std::abs(b); });
    std::copy(idle + 1, speeds.begin() + size, idle);
  }
  return speeds.size() == wanted ? speeds : part(speeds, only(wanted) - 1);
}

}  // namespace

State accurate_speeds(const System& system, const State& u, const Matrix& a) {
  return system.provides(Part::eigenvalues) ? system.speeds(u) : eigenvalues_of(a);
}

WeakChain::WeakChain(const System& system, Mask active, const State& outer, const Matrix& a,
                     int side)
    : system_(system),
      active_(active),
      outer_(outer),
      a_(a),
      side_(side),
      speeds_(without_idle(accurate_speeds(system, outer, a), std::popcount(active))),
      fastest_(largest(speeds_)) {
  scales_ = local_scales(system, outer, a, fastest_, magnitudes(outer, outer));
}

State WeakChain::speeds_at(const State& u) const {
  const bool is_own = system_.provides(Part::eigenvalues);
  return without_idle(is_own ? system_.speeds(u) : eigenvalues_of(system_.matrix(u)),
                      speeds_.size());
}

bool WeakChain::are_equal(int field, int other) const {
  return other >= 0 && other < speeds_.size() &&
         std::abs(speeds_[field] - speeds_[other]) <= equal_eigenvalues * fastest_;
}

bool WeakChain::find_vectors() {
  constexpr double least_pivot = 1e-7;  // Nearer to parallel, the waves would be far from weak.
  const int size = outer_.size(), fields = speeds_.size();
  Matrix basis(fields);
  vectors_ = duals_ = Matrix(size);
  if (system_.provides(Part::eigenvectors)) {
    State values(size);
    Matrix rows(size);
    system_.eigensystem(outer_, values, rows);
    int found = 0;
    for (int k = 0; k < size; ++k) {
      bool is_idle = false;
      double length = 0;
      for (int i = 0; i < size; ++i) {
        is_idle = is_idle || (!holds(active_, i) && rows[k][i] != 0);
        length = std::max(length, std::abs(rows[k][i]) / scales_[i]);
      }
      if (is_idle) continue;
      for (int i = 0; i < size; ++i) vectors_[found][i] = rows[k][i] / length;
      ++found;
    }
    if (found != fields) return false;
  } else {
    Eigensystem found;
    if (!decompose(part(scaled(a_, scales_), active_), found)) return false;
    for (int k = 0; k < fields; ++k) {
      vectors_.set_row(k, times(whole(found.vectors[k], active_, size), scales_));
    }
  }
  for (int i = 0, row = 0; i < size; ++i) {
    if (!holds(active_, i)) continue;
    for (int k = 0; k < fields; ++k) basis[row][k] = vectors_[k][i] / scales_[i];
    ++row;
  }
  if (!invert(basis, least_pivot)) return false;
  for (int i = 0, row = 0; i < size; ++i) {
    if (!holds(active_, i)) continue;
    for (int k = 0; k < fields; ++k) duals_[k][i] = basis[k][row] / scales_[i];
    ++row;
  }
  return true;
}

bool WeakChain::start(int count, std::vector<Link>& links) {
  links_ = &links;
  links.clear();
  if (count > 0 && vectors_.size() == 0 && !find_vectors()) return vectors_ = Matrix(), false;
  const State zero(outer_.size());
  for (int done = 0; done < count; done += links.back().count) {
    const int field = side_ > 0 ? done : speeds_.size() - 1 - done;
    int equal = 1;
    while (are_equal(field, field + side_ * equal)) ++equal;
    if (done + equal > count) return false;
    links.push_back(
        {side_ > 0 ? field : field - equal + 1, equal, speeds_[field], outer_, zero, zero});
  }
  return true;
}

bool WeakChain::attach(int field) {
  if (!links_->empty() && links_->back().first == field) return true;
  if (vectors_.size() == 0 && !find_vectors()) return false;
  const State zero(outer_.size());
  links_->push_back({field, 1, speeds_[field], inner(), zero, zero});
  return true;
}

State WeakChain::direction(int field) const { return vectors_.row(field); }
State WeakChain::split(const State& change) const { return duals_ * change; }

void WeakChain::place(Link& link, const State& from) const {
  for (int i = 0; i < from.size(); ++i) {
    double height = 0;
    for (int k = 0; k < speeds_.size(); ++k) height += link.parts[k] * vectors_[k][i];
    link.end[i] = from[i] + height;
  }
}

double WeakChain::relax(const PathIntegral& path) {
  constexpr double straight = 1e-8;  // A weaker wave is its eigenvector, to round-off.
  double change = 0;
  const State* from = &outer_;
  for (Link& link : *links_) {
    place(link, *from);
    double strength = 0;
    for (int k = link.first; k < link.first + link.count; ++k) {
      strength += link.parts[k] * link.parts[k];
    }
    if (strength > straight * straight) {
      State miss = side_ > 0 ? path.integral(*from, link.end) : path.integral(link.end, *from);
      for (int i = 0; i < miss.size(); ++i) {
        miss[i] = side_ * (miss[i] - link.defect[i]) - link.speed * (link.end[i] - (*from)[i]);
      }
      const State parts = split(miss);
      double faster = 0;
      for (int k = link.first; k < link.first + link.count; ++k) {
        faster += parts[k] * link.parts[k] / strength;
      }
      link.speed += faster;
      for (int k = 0; k < speeds_.size(); ++k) {
        if (k >= link.first && k < link.first + link.count) continue;
        const double step = (parts[k] - faster * link.parts[k]) / (speeds_[k] - link.speed);
        link.parts[k] -= step;
        change = std::abs(step) <= change ? change : std::abs(step);
      }
      place(link, *from);
    } else {
      // The other parts are of second order, but may be left from when the wave was stronger.
      for (int k = 0; k < speeds_.size(); ++k) {
        if (k >= link.first && k < link.first + link.count) continue;
        change = std::max(change, std::abs(std::exchange(link.parts[k], 0)));
      }
      place(link, *from);
    }
    from = &link.end;
  }
  return change;
}

void WeakChain::strengthen(const State& parts) {
  const State* from = &outer_;
  for (Link& link : *links_) {
    for (int k = link.first; k < link.first + link.count; ++k) link.parts[k] += parts[k];
    place(link, *from);
    from = &link.end;
  }
}

}  // namespace incell::engine
