#include "scheme/viscous/viscous_terms.hpp"

#include "model/viscous/viscosity.hpp"

namespace incell::engine {

ViscousTerms::ViscousTerms(const Discretisation& discretisation)
    : discretisation_(discretisation),
      cells_(discretisation.mesh.cells),
      unknowns_(discretisation.unknowns),
      epsilon_(discretisation.model.epsilon),
      mean_(unknowns_, cells_ + 1),
      gradient_(unknowns_, cells_ + 1),
      r_(unknowns_ * unknowns_, cells_ + 1),
      q_(unknowns_, cells_ + 1) {
  for (const Side side : both_sides) {
    const Boundary& end = discretisation.problem.boundary(side);
    if (end.kind == BoundaryKind::given)
      given_[index_of(side)].emplace(discretisation.system, end.given, side);
  }
  distances_.resize(static_cast<std::size_t>(cells_ + 1));
  for (Index j = 0; j < cells_; ++j) {
    const double width = widths_.emplace_back(discretisation.mesh.width(j));
    distances_[j] += width / 2, distances_[j + 1] += width / 2;
  }
  if (discretisation.periodic) distances_.back() = distances_.front() += distances_.back();
}

State ViscousTerms::on_end(Side side, const State& last, double time) const {
  if (discretisation_.reflects(side)) return 0.5 * (last + discretisation_.system.reflect(last));
  const std::optional<GivenEnd>& given = given_[index_of(side)];
  return given ? given->with(last, given->wanted(last, time)) : last;
}

std::optional<Index> ViscousTerms::neighbour(Index cell, Side side) const {
  if (!discretisation_.periodic && cell == discretisation_.mesh.end_cell(side)) return std::nullopt;
  return wrapped(cell - inward_at(side), cells_);
}

Index ViscousTerms::row_of(Index cell, std::size_t unknown) const {
  if (discretisation_.periodic) cell = std::min(2 * cell, 2 * (cells_ - cell) - 1);
  return cell * std::ssize(diffused_) + static_cast<Index>(unknown);
}

void ViscousTerms::differentiate(ConstRows u, double time) {
  for (int k = 0; k < unknowns_; ++k) {
    for (Index e = 1; e < cells_; ++e)
      mean_[k][e] = (u[k][e - 1] + u[k][e]) / 2,
      gradient_[k][e] = (u[k][e] - u[k][e - 1]) / distances_[e];
  }
  for (const Side side : both_sides) {
    const Index cell = discretisation_.mesh.end_cell(side), edge = side == Side::left ? 0 : cells_;
    const std::optional<Index> other = neighbour(cell, side);
    const State last = u.get(cell, unknowns_);
    const State beyond = other ? u.get(*other, unknowns_) : on_end(side, last, time);
    mean_.set(edge, other ? 0.5 * (last + beyond) : beyond);
    gradient_.set(edge, inward_at(side) / distances_[edge] * (last - beyond));
  }
  for (const int k : discretisation_.steady) std::fill_n(gradient_[k], cells_ + 1, 0);
}

// Nothing diffuses in a vacuum, where a viscosity may well have no value.
void ViscousTerms::freeze(ConstRows u, double time, double dt) {
  dt_ = dt;
  differentiate(u, time);
  discretisation_.model.viscosity->matrices(cells_ + 1, mean_, r_);
  discretisation_.system.survey(cells_ + 1, mean_, q_[0]);
  diffused_.clear();
  for (const int i : discretisation_.moving) {
    bool diffuses = false;
    for (int k = 0; k < unknowns_; ++k) {
      double* entry = r_[i * unknowns_ + k];
      for (Index e = 0; e <= cells_; ++e) {
        entry[e] = q_[0][e] == 0 && !std::isfinite(entry[e]) ? 0 : epsilon_ * entry[e];
        diffuses |= entry[e] != 0;
      }
    }
    if (diffuses) diffused_.push_back(i);
  }
  for (const Side side : both_sides) {
    constexpr double difference_part = 1e-7;
    const State last = u.get(discretisation_.mesh.end_cell(side), unknowns_);
    end_slopes_[index_of(side)].clear();
    for (const int k : diffused_) {
      State moved = last;
      moved[k] += difference_part * discretisation_.scales()[k];
      const State change = (on_end(side, moved, time) - on_end(side, last, time)) - (moved - last);
      end_slopes_[index_of(side)].push_back(1 / (moved[k] - last[k]) * change);
    }
  }
  assemble();
}

void ViscousTerms::assemble() {
  const Index count = std::ssize(diffused_);
  matrix_.reset(cells_ * count, (discretisation_.periodic ? 3 : 2) * count);
  for (Index j = 0; j < cells_; ++j) {
    for (const Side side : both_sides) {
      const Index edge = j + static_cast<Index>(index_of(side));
      const std::optional<Index> other = neighbour(j, side);
      const double factor = dt_ / (widths_[j] * distances_[edge]);
      for (std::size_t a = 0; a < diffused_.size(); ++a) {
        for (std::size_t b = 0; b < diffused_.size(); ++b) {
          double& own = matrix_(row_of(j, a), row_of(j, b));
          if (other) {
            const double link = factor * viscosity(diffused_[a], diffused_[b])[edge];
            own += link, matrix_(row_of(j, a), row_of(*other, b)) -= link;
            continue;
          }
          for (const int k : discretisation_.moving)
            own -= factor * viscosity(diffused_[a], k)[edge] * end_slopes_[index_of(side)][b][k];
        }
      }
    }
  }
  matrix_.factorise();
}

// The step's change follows from the fluxes at u, and then adds its own.
void ViscousTerms::find_fluxes(ConstRows u, double time, Rows fluxes) {
  const auto multiply = [&] {
    for (int k = 0; k < unknowns_; ++k) std::fill_n(fluxes[k], cells_ + 1, 0);
    for (const int i : diffused_) {
      for (const int k : discretisation_.moving) {
        for (Index e = 0; e <= cells_; ++e) fluxes[i][e] += viscosity(i, k)[e] * gradient_[k][e];
      }
    }
  };
  differentiate(u, time);
  multiply();
  change_.resize(cells_ * diffused_.size());
  for (std::size_t a = 0; a < diffused_.size(); ++a) {
    const double* flux = fluxes[diffused_[a]];
    for (Index j = 0; j < cells_; ++j)
      change_[row_of(j, a)] = dt_ * (flux[j + 1] - flux[j]) / widths_[j];
  }
  matrix_.solve(change_);
  for (std::size_t a = 0; a < diffused_.size(); ++a) {
    for (Index e = discretisation_.periodic ? 0 : 1;
         e < cells_ + (discretisation_.periodic ? 1 : 0); ++e) {
      gradient_[diffused_[a]][e] +=
          (change_[row_of(wrapped(e, cells_), a)] - change_[row_of(wrapped(e - 1, cells_), a)]) /
          distances_[e];
    }
    for (const Side side : both_sides) {
      if (discretisation_.periodic) break;
      const Index edge = side == Side::left ? 0 : cells_;
      const double change = change_[row_of(discretisation_.mesh.end_cell(side), a)];
      gradient_.set(edge, gradient_.get(edge).add(-inward_at(side) * change / distances_[edge],
                                                  end_slopes_[index_of(side)][a]));
    }
  }
  multiply();
}

void ViscousTerms::add_divergence(ConstRows fluxes, double dt, Rows u) const {
  for (const int k : diffused_) {
    for (Index j = 0; j < cells_; ++j)
      u[k][j] += dt * (fluxes[k][j + 1] - fluxes[k][j]) / widths_[j];
  }
}

void ViscousTerms::add_dissipation(ConstRows u, double time, double dt, Rows sum) {
  const Viscosity& viscosity = *discretisation_.model.viscosity;
  if (!viscosity.has_dissipation()) return;
  differentiate(u, time);
  viscosity.dissipation(cells_ + 1, mean_, gradient_, q_);
  for (const int k : discretisation_.moving) {
    for (Index j = 0; j < cells_; ++j) sum[k][j] += dt * epsilon_ * (q_[k][j] + q_[k][j + 1]) / 2;
  }
}

}  // namespace incell::engine
