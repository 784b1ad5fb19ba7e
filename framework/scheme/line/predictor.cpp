#include "scheme/line/predictor.hpp"

#include <numbers>
#include <utility>

#include "scheme/line/stiffness.hpp"

namespace incell::engine {
namespace {

constexpr Index most_slots = 8;

Mask bending_unknowns(const Discretisation& discretisation) {
  const System& system = discretisation.system;
  if (!system.has_remainder()) return 0;
  const std::vector<State>& probes = discretisation.roles().probes;
  // A remainder that vanishes at the probes may act elsewhere, so it is trusted only where a
  // steady unknown accounts for it.
  bool only_steady = !probes.empty() && system.steady() != 0;
  for (const State& u : probes) {
    const Matrix b = system.remainder(u);
    for (int i = 0; i < u.size(); ++i) {
      only_steady = only_steady && largest(with_entries(b.row(i), system.steady(), 0 * u)) == 0;
    }
  }
  return only_steady ? system.steady() : ~Mask{0};
}

}  // namespace

Predictor::Predictor(const Discretisation& discretisation, int order)
    : discretisation_(discretisation),
      degree_(order - 1),
      unknowns_(discretisation.unknowns),
      kernels_(predictor_kernels(degree_, chosen_vector_width())),
      bending_(bending_unknowns(discretisation)),
      terms_(unknowns_, term_place(highest_degree, 0) + capacity),
      excess_(unknowns_, 2 * capacity),
      bend_(unknowns_, capacity),
      gain_(unknowns_, capacity),
      centres_(capacity),
      places_(most_slots * capacity),
      variation_(capacity) {
  for (RowBuffer* rows : {&nodes_, &slopes_, &faces_, &values_, &links_, &sums_}) {
    rows->reserve(unknowns_, most_slots * capacity);
  }
  rates_.reserve(unknowns_, rate_slots * capacity);
}

void Predictor::hold(int unknown, double value) {
  held_ |= only(unknown);
  if (holds(was_held_, unknown) && nodes_[unknown][0] == value) return;
  for (int p = 0; p <= degree_; ++p) std::fill_n(term(0, p)[unknown], capacity, p == 0 ? value : 0);
  std::fill_n(nodes_[unknown], node_places.size() * capacity, value);
  std::fill_n(slopes_[unknown], node_places.size() * capacity, 0);
  std::fill_n(faces_[unknown], most_slots * capacity, value);
}

void Predictor::evolve(const Step& step, const Range& cells) {
  evolve_faces(step, cells);
  expand(0, width_);
}

void Predictor::evolve_faces(const Step& step, const Range& cells) {
  const Index count = cells.count;
  const System& system = discretisation_.system;
  step_ = step, first_cell_ = cells.first, count_ = count,
  width_ = round_up(count, predictor_lanes);
  was_held_ = std::exchange(held_, 0);
  // The lanes to spare repeat the last entry, since a model may be slow on nonsense.
  for (Index j = count; j < width_; ++j) {
    centres_[j] = centres_[count - 1];
    for (int k = 0; k < unknowns_; ++k) {
      for (int p = 0; p <= degree_; ++p) term(0, p)[k][j] = term(0, p)[k][count - 1];
    }
  }
  for (int pass = 0; pass < degree_; ++pass) {
    for (int k = 0; k < unknowns_; ++k) {
      if (holds(pass == 0 ? was_held_ : system.steady(), k)) continue;
      kernels_.passes[pass](width_, terms_[k], rates_[k], -2 * step.ratio, nodes_[k], slopes_[k]);
    }
    const Stage stage = stage_of(degree_, pass);
    const Index first = stage.first_node * width_;
    system.product(stage.nodes * width_, nodes_.from(first), slopes_.from(first),
                   rates_.from(stage.first_rate * width_));
    for (int n = 0; n < stage.nodes && !discretisation_.shapes.are_plain(); ++n) {
      discretisation_.shapes.scale(CellShapes::inverse_widths, first_cell_, width_, unknowns_,
                                   rates_.from((stage.first_rate + n) * width_));
    }
    if (discretisation_.shapes.are_radial()) add_spreading(stage);
    if (discretisation_.has_source) add_source(stage);
  }
  for (int k = 0; k < unknowns_; ++k) {
    if (holds(was_held_, k)) continue;
    const auto faces = holds(system.steady(), k) ? kernels_.steady_faces : kernels_.faces;
    faces(width_, terms_[k], rates_[k], faces_[k]);
  }
}

void Predictor::expand(Index first, Index count) {
  for (int k = 0; k < unknowns_; ++k) {
    if (holds(discretisation_.system.steady(), k)) continue;
    kernels_.expand(count, width_, rates_[k] + first, terms_[k] + first);
  }
}

void Predictor::add_source(const Stage& stage) {
  std::array<double, highest_degree> x{};
  for (int n = 0; n < stage.nodes; ++n) {
    x[n] = (1 - source_inset) * node_places[stage.first_node + n];
  }
  const double t = std::clamp(stage.time, source_inset, 1 - source_inset);
  find_source(t, stage.nodes, x.data(), nodes_.from(stage.first_node * width_), links_);
  discretisation_.kernels.add(unknowns_, stage.nodes * width_, 1, links_,
                              rates_.from(stage.first_rate * width_));
}

void Predictor::find_source(double t, int places, const double* x, ConstRows u, Rows result) {
  const double half = discretisation_.mesh.dx() / 2;
  for (int n = 0; n < places; ++n) {
    for (Index j = 0; j < width_; ++j) {
      const Index cell = first_cell_ + std::min(j, count_ - 1);
      places_[n * width_ + j] = centres_[j] + half * discretisation_.shapes.width(cell) * x[n];
    }
  }
  discretisation_.sources().gains(places * width_, u, places_.data(), step_.time + t * step_.dt,
                                  step_.dt, result, false);
}

void Predictor::find_values(Index first, Index width, double t, int places, const double* x,
                            Mask unknowns) {
  for (int k = 0; k < unknowns_; ++k) {
    if (holds(unknowns, k)) kernels_.values(width, terms_[k] + first, t, places, x, values_[k]);
  }
}

State Predictor::at(Index entry, double x, double t) const {
  State u(unknowns_);
  for (int k = 0; k < unknowns_; ++k) {
    for (int q = degree_; q >= 0; --q) {
      double sum = 0;
      for (int p = degree_ - q; p >= 0; --p) sum = sum * x + term(q, p)[k][entry];
      u[k] = u[k] * t + sum;
    }
  }
  return u;
}

void Predictor::integrate() {
  const int times = time_rule(degree_).count;
  for (int m = 0; m < times; ++m) {
    discretisation_.system.smooth_integral(2 * width_, faces_, face(Side::left, m),
                                           links_.from(slot(m, Side::left)));
  }
  for (int k = 0; k < unknowns_; ++k) {
    if (holds(discretisation_.system.steady(), k)) continue;
    kernels_.mean(2 * width_, links_[k], 2 * width_, excess_[k]);
  }
  if (std::exchange(bends_, mark_bent_entries()) && !bends_) {
    for (int k = 0; k < unknowns_; ++k) std::fill_n(bend_[k], capacity, 0);
  }
  if (bends_) find_bend();
  if (discretisation_.shapes.are_radial()) add_radial_bend();
  if (discretisation_.has_source) find_gain();
}

bool Predictor::mark_bent_entries() {
  if ((bending_ & ~was_held_) == 0) return false;
  const bool all = bending_ != discretisation_.system.steady();
  if (all) {
    std::fill_n(variation_.begin(), width_, 1);
    return true;
  }
  std::fill_n(variation_.begin(), width_, 0);
  for (const int k : discretisation_.steady) {
    kernels_.add_variation(width_, terms_[k], variation_.data());
  }
  return discretisation_.kernels.largest(count_, variation_.data()) > 0;
}

// Romberg's rule on chains of smooth_integral. Every chain between two faces gives the same flux
// difference, and zero in a state of rest. The finest chain is needed at mid-step alone.
void Predictor::find_bend() {
  const System& system = discretisation_.system;
  const TimeRule rule = time_rule(degree_);
  Index first = 0, end = count_;
  while (!(variation_[first] > 0) && first + 1 < end) ++first;
  while (!(variation_[end - 1] > 0) && first + 1 < end) --end;
  first -= first % predictor_lanes;
  const Index w = round_up(end - first, predictor_lanes);
  expand(first, w);
  constexpr std::array x{-1.0, 0.0, 1.0, -0.5, 0.5};
  find_values(first, w, 0, 5, x.data(), system.steady());
  for (int m = 0; m < rule.count; ++m) {
    const bool is_middle = rule.times[m] == 0.5;
    find_values(first, w, rule.times[m], is_middle ? 5 : 3, x.data(), ~system.steady());
    system.smooth_integral(w, values_, values_.from(2 * w), links_);
    system.smooth_integral(2 * w, values_, values_.from(w), links_.from(w));
    if (is_middle) {
      system.smooth_integral(2 * w, values_, values_.from(3 * w), links_.from(3 * w));
      system.smooth_integral(2 * w, values_.from(3 * w), values_.from(w), links_.from(5 * w));
    }
    for (int k = 0; k < unknowns_; ++k) {
      if (holds(system.steady(), k)) continue;
      kernels_.romberg(w, links_[k], is_middle ? 1 / rule.weights[m] : 0, sums_[k] + m * w);
    }
  }
  system.smooth_integral(w, face(Side::left).from(first), face(Side::right).from(first), links_);
  for (int k = 0; k < unknowns_; ++k) {
    if (holds(system.steady(), k)) continue;
    std::fill_n(bend_[k], width_, 0);
    double* bend = bend_[k] + first;
    kernels_.mean(w, sums_[k], w, bend);
    const double *straight = links_[k], *variation = variation_.data() + first;
    const double *west = excess(Side::left)[k] + first, *east = excess(Side::right)[k] + first;
#pragma omp simd
    for (Index j = 0; j < w; ++j) {
      const double rest = (bend[j] - straight[j]) - (east[j] - west[j]);
      bend[j] = variation[j] > 0 ? rest : 0;
    }
  }
}

// Radon's rule of degree 5, or Gauss's of degree 3.
void Predictor::find_gain() {
  expand(0, width_);
  const TimeRule rule = time_rule(degree_);
  for (int m = 0; m < rule.count; ++m) {
    const bool is_middle = rule.times[m] == 0.5;
    const double reach = is_middle ? std::sqrt(14.0 / 15) : std::numbers::inv_sqrt3;
    const std::array x{-reach, reach, 0.0};
    const int places = is_middle ? 3 : 2;
    find_values(0, width_, rule.times[m], places, x.data(), ~Mask{0});
    find_source(rule.times[m], places, x.data(), values_, sums_);
    if (discretisation_.shapes.are_radial()) weigh_by_area(places, x.data(), sums_);
    for (int k = 0; k < unknowns_; ++k) {
      const double* s = sums_[k];
      double* mean = links_[k] + m * width_;
      for (Index j = 0; j < width_; ++j) mean[j] = 0.5 * (s[j] + s[width_ + j]);
      constexpr double centre_weight = 9.0 / 14;
      for (Index j = 0; j < width_ && is_middle; ++j) {
        mean[j] += centre_weight * (s[2 * width_ + j] - mean[j]);
      }
    }
  }
  for (int k = 0; k < unknowns_; ++k) kernels_.mean(width_, links_[k], width_, gain_[k]);
}

}  // namespace incell::engine
