#include "model/plane/lifted_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "numerics/row_buffer.hpp"

namespace incell::engine {
namespace {

double mass_of(const Stream& stream, const State& u) {
  double mass = 0;
  for (const Stream::Part& part : stream.parts) mass += u[part.mass];
  return mass;
}

void add_kinetic(const Stream& stream, double per_mass, const State& masses, State& u) {
  for (const Stream::Part& part : stream.parts) {
    if (part.energy >= 0) u[part.energy] += masses[part.mass] * per_mass;
  }
}

}  // namespace

LineState reduced(const PlaneLayout& layout, int axis, const State& u) {
  const PlaneLayout::Frame& frame = layout.frames[axis];
  const auto streams = static_cast<int>(layout.streams.size());
  LineState state{State(u.size() - streams), State(streams)};
  for (int k = 0; k < state.along.size(); ++k) state.along[k] = u[frame.along[k]];
  for (int s = 0; s < streams; ++s) {
    const double mass = mass_of(layout.streams[s], state.along);
    const double v = state.across[s] = mass > 0 ? u[frame.cross_momenta[s]] / mass : 0;
    add_kinetic(layout.streams[s], -0.5 * v * v, state.along, state.along);
  }
  return state;
}

State lifted(const PlaneLayout& layout, int axis, const LineState& state) {
  const PlaneLayout::Frame& frame = layout.frames[axis];
  State u(layout.declaration.unknowns), along = state.along;
  for (int s = 0; s < state.across.size(); ++s) {
    const double v = state.across[s];
    u[frame.cross_momenta[s]] = mass_of(layout.streams[s], along) * v;
    add_kinetic(layout.streams[s], 0.5 * v * v, along, along);
  }
  for (int k = 0; k < along.size(); ++k) u[frame.along[k]] = along[k];
  return u;
}

LiftedSystem::LiftedSystem(std::shared_ptr<const PlaneLayout> layout,
                           std::shared_ptr<const System> line)
    : System(layout->declaration), layout_(std::move(layout)), line_(std::move(line)) {}

// The chain rule on w_t + A(w) w_x = 0 and v_t + u v_x = 0, column by column.
Matrix LiftedSystem::matrix(const State& u) const {
  const PlaneLayout::Frame& frame = layout_->frames[0];
  const auto [w, v] = reduced(*layout_, 0, u);
  const Matrix along = line_->matrix(w);
  Matrix result(size());
  for (int column = 0; column < size(); ++column) {
    State dw(w.size()), dv(v.size());
    for (int k = 0; k < w.size(); ++k) dw[k] = frame.along[k] == column ? 1 : 0;
    for (int s = 0; s < v.size(); ++s) {
      const Stream& stream = layout_->streams[s];
      const double mass = mass_of(stream, w), push = frame.cross_momenta[s] == column ? 1 : 0;
      dv[s] = mass > 0 ? (push - v[s] * mass_of(stream, dw)) / mass : 0;
      add_kinetic(stream, -0.5 * v[s] * v[s], dw, dw);
      add_kinetic(stream, -v[s] * dv[s], w, dw);
    }
    State rate = along * dw, carried(size());
    for (int s = 0; s < v.size(); ++s) {
      const Stream& stream = layout_->streams[s];
      const double mass = mass_of(stream, w), drift = w[stream.momentum] * dv[s];
      carried[frame.cross_momenta[s]] = drift;
      if (mass > 0) add_kinetic(stream, v[s] * drift / mass, w, rate);
    }
    carried += lifted(*layout_, 0, {rate, v});
    for (int row = 0; row < size(); ++row) result[row][column] = carried[row];
  }
  return result;
}

std::optional<Violation> LiftedSystem::broken_rule(const State& u) const {
  std::optional<Violation> violation = line_->broken_rule(reduced(*layout_, 0, u).along);
  if (violation && violation->variable >= 0)
    violation->variable = layout_->frames[0].along[violation->variable];
  return violation;
}

State LiftedSystem::from_set(int set, const State& values) const {
  if (set == 0) return values;
  const std::vector<Stream>& streams = layout_->streams;
  const std::vector<int>& variables = line_->declaration().sets[set];
  LineState state{State(line_->size()), State(static_cast<int>(streams.size()))};
  std::array<bool, max_unknowns> is_momentum{};
  for (int k = 0, next = 0; k < line_->size(); ++k) {
    state.along[k] = values[next++];
    for (int s = 0; s < state.across.size(); ++s) {
      if (variables[k] != streams[s].momentum && variables[k] != streams[s].velocity) continue;
      state.across[s] = values[next++];
      is_momentum[s] = variables[k] == streams[s].momentum;
    }
  }
  state.along = line_->from_set(set, state.along);
  for (int s = 0; s < state.across.size(); ++s) {
    const double mass = mass_of(streams[s], state.along);
    if (is_momentum[s]) state.across[s] = mass > 0 ? state.across[s] / mass : 0;
  }
  return lifted(*layout_, 0, state);
}

State LiftedSystem::cell_state(State mean, std::span<const double> samples) const {
  std::vector<double> along;
  for (std::size_t first = 0; first < samples.size(); first += size()) {
    const State w = reduced(*layout_, 0, ConstRows{&samples[first], 1}.get(0, size())).along;
    along.insert(along.end(), w.begin(), w.end());
  }
  const State before = reduced(*layout_, 0, mean).along, after = line_->cell_state(before, along);
  for (int k = 0; k < after.size(); ++k) {
    double& entry = mean[layout_->frames[0].along[k]];
    entry = entry == before[k] ? after[k] : entry + (after[k] - before[k]);
  }
  return mean;
}

State LiftedSystem::reflect(const State& u) const {
  State image = u;
  for (const int k : layout_->frames[1].cross_momenta) image[k] = -u[k];
  return image;
}

Rows LiftedSystem::reduce_block(Index count, ConstRows u) const {
  thread_local RowBuffer rows;
  const PlaneLayout::Frame& frame = layout_->frames[0];
  const auto variables = static_cast<int>(frame.along.size());
  rows.reserve(variables + static_cast<int>(layout_->streams.size()), count);
  for (int k = 0; k < line_->size(); ++k) std::copy_n(u[frame.along[k]], count, rows[k]);
  for (int s = 0; s < std::ssize(layout_->streams); ++s) {
    const std::vector<Stream::Part>& parts = layout_->streams[s].parts;
    const double* momentum = u[frame.cross_momenta[s]];
    double* v = rows[variables + s];
    std::fill_n(v, count, 0);
    for (const Stream::Part& part : parts) {
      for (Index j = 0; j < count; ++j) v[j] += rows[part.mass][j];
    }
    for (Index j = 0; j < count; ++j) v[j] = v[j] > 0 ? momentum[j] / v[j] : 0;
    for (const Stream::Part& part : parts) {
      for (Index j = 0; j < count && part.energy >= 0; ++j)
        rows[part.energy][j] -= rows[part.mass][j] * (0.5 * v[j] * v[j]);
    }
  }
  return rows;
}

// The model gives the velocity along y too, so that its rule for thin layers holds for both.
void LiftedSystem::derive(Index count, ConstRows u, Rows derived) const {
  const Rows rows = reduce_block(count, u), results{rows[line_->size()], rows.stride};
  const auto keep = [&](int axis, int k) {
    std::copy_n(rows[k], count, derived[layout_->frames[axis].along[k] - size()]);
  };
  line_->derive(count, rows, results);
  for (int k = line_->size(); k < std::ssize(layout_->frames[0].along); ++k) keep(0, k);
  for (const Stream& stream : layout_->streams)
    std::copy_n(u[layout_->frames[1].along[stream.momentum]], count, rows[stream.momentum]);
  line_->derive(count, rows, results);
  for (const Stream& stream : layout_->streams) {
    if (stream.velocity >= 0) keep(1, stream.velocity);
  }
}

void LiftedSystem::survey(Index count, Rows u, double* fastest) const {
  const Rows rows = reduce_block(count, u);
  line_->survey(count, rows, fastest);
  for (const int k : layout_->frames[0].cross_momenta) {
    for (Index j = 0; j < count; ++j) fastest[j] += 0 * u[k][j];
  }
}

}  // namespace incell::engine
