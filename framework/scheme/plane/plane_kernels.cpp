#include "scheme/plane/plane_kernels.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "scheme/line/compiled.hpp"

namespace incell::engine {
namespace {

/// The inverse of a smaller mass would overflow.
constexpr double least_mass = 1e-290;

double lower(double a, double b) { return a < b ? a : b; }
double higher(double a, double b) { return a > b ? a : b; }
double inverse_of(double mass) {
  const double inverse = 1 / higher(mass, least_mass);
  return mass > least_mass ? inverse : 0;
}

void copy_loop(Index count, const double* from, double* to) {
  std::memcpy(to, from, static_cast<std::size_t>(count) * sizeof(double));
}

void sum_loop(Index count, const double* a, double sign, const double* b, double* result) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) result[j] = a[j] + sign * b[j];
}

void velocity_loop(Index count, const double* momentum, StreamRows rows) {
  const double* mass = rows.mass;
  double *per_mass = rows.per_mass, *velocity = rows.velocity;
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double inverse = inverse_of(mass[j]);
    per_mass[j] = inverse, velocity[j] = momentum[j] * inverse;
  }
}

void kinetic_loop(Index count, const double* energy, double sign, const double* mass,
                  const double* velocity, double* result) {
  const double half = 0.5 * sign;
#pragma omp simd
  for (Index j = 0; j < count; ++j)
    result[j] = energy[j] + mass[j] * (half * velocity[j] * velocity[j]);
}

// The mean of the upwind cell's line over the mass that leaves it.
void upwind_loop(Index count, double ratio, StreamRows rows) {
  const double *flux = rows.flux, *per_mass = rows.per_mass, *v = rows.velocity,
               *slope = rows.slope;
  double* at_edge = rows.at_edge;
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double passed = ratio * flux[j];
    const double left = v[j - 1] + 0.5 * higher(1 - passed * per_mass[j - 1], 0) * slope[j - 1];
    const double right = v[j] - 0.5 * higher(1 + passed * per_mass[j], 0) * slope[j];
    at_edge[j] = passed > 0 ? left : right;
  }
}

// In the frame of the cell's own velocity, so that no large terms cancel. The bounds act only in a
// cell that is all but emptied.
template <bool heats>
void mix_loop(Index count, double ratio, StreamRows rows) {
  const double *flux = rows.flux, *at_edge = rows.at_edge, *v = rows.velocity,
               *mass = rows.next_mass;
  double *next = rows.next_velocity, *heat = rows.heat;
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double left = at_edge[j] - v[j], right = at_edge[j + 1] - v[j];
    const double in = flux[j] * left, out = flux[j + 1] * right;
    const double part = ratio * inverse_of(mass[j]), change = part * (in - out);
    const double least = lower(lower(v[j - 1], v[j + 1]), v[j]);
    const double most = higher(higher(v[j - 1], v[j + 1]), v[j]);
    if constexpr (heats) {
      next[j] = v[j] + change;
      heat[j] = 0.5 * (part * (in * left - out * right) - change * change);
    } else {
      next[j] = lower(higher(v[j] + change, least), most);
    }
  }
}

void heat_loop(Index count, const double* mass, const double* heat, double* energy) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) energy[j] += mass[j] * heat[j];
}

void momentum_loop(Index count, StreamRows rows, const double* before, double* after) {
  const double *mass = rows.mass, *v = rows.velocity, *next_mass = rows.next_mass,
               *next = rows.next_velocity;
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double kept = before[j], momentum = next_mass[j] * next[j];
    after[j] = momentum == mass[j] * v[j] ? kept : momentum;
  }
}

void change_loop(Index count, const double* before, const double* old, const double* next,
                 double* after) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) after[j] = before[j] + (next[j] - old[j]);
}

void kinetic_change_loop(Index count, const double* mass, const double* next_mass, StreamRows rows,
                         double* energy) {
  const double *v = rows.velocity, *next = rows.next_velocity;
#pragma omp simd
  for (Index j = 0; j < count; ++j)
    energy[j] += 0.5 * (next_mass[j] * (next[j] * next[j]) - mass[j] * (v[j] * v[j]));
}

using Four = double __attribute__((vector_size(4 * sizeof(double))));

void transpose_four(const double* from, Index from_stride, double* to, Index to_stride) {
  std::array<Four, 4> in{};
  for (Index i = 0; i < 4; ++i) std::memcpy(&in[i], from + i * from_stride, sizeof(Four));
  const Four a = __builtin_shufflevector(in[0], in[1], 0, 4, 2, 6);
  const Four b = __builtin_shufflevector(in[0], in[1], 1, 5, 3, 7);
  const Four c = __builtin_shufflevector(in[2], in[3], 0, 4, 2, 6);
  const Four d = __builtin_shufflevector(in[2], in[3], 1, 5, 3, 7);
  const std::array<Four, 4> out{
      __builtin_shufflevector(a, c, 0, 1, 4, 5), __builtin_shufflevector(b, d, 0, 1, 4, 5),
      __builtin_shufflevector(a, c, 2, 3, 6, 7), __builtin_shufflevector(b, d, 2, 3, 6, 7)};
  for (Index j = 0; j < 4; ++j) std::memcpy(to + j * to_stride, &out[j], sizeof(Four));
}

// The processor does not foresee accesses that lie a row of the grid apart.
void transpose_loop(Index rows, Index columns, ConstRows from, Rows to) {
  constexpr Index rows_ahead = 24, cache_line = 8;
  const Index whole_rows = rows / 4 * 4, whole_columns = columns / 4 * 4;
  const auto turn = [&](Index i, Index j) {
    transpose_four(from.data + i * from.stride + j, from.stride, to.data + j * to.stride + i,
                   to.stride);
  };
  const auto fetch = [](const double* first, Index stride, Index length) {
    for (Index n = 0; n < 4; ++n) {
      for (Index m = 0; m < length; m += cache_line) __builtin_prefetch(first + n * stride + m);
    }
  };
  if (rows >= columns) {
    for (Index i = 0; i < whole_rows; i += 4) {
      if (i + rows_ahead + 4 <= rows)
        fetch(from.data + (i + rows_ahead) * from.stride, from.stride, columns);
      for (Index j = 0; j < whole_columns; j += 4) turn(i, j);
    }
  } else {
    for (Index j = 0; j < whole_columns; j += 4) {
      if (j + rows_ahead + 4 <= columns)
        fetch(to.data + (j + rows_ahead) * to.stride, to.stride, rows);
      for (Index i = 0; i < whole_rows; i += 4) turn(i, j);
    }
  }
  for (Index i = whole_columns < columns ? 0 : whole_rows; i < rows; ++i) {
    for (Index j = i < whole_rows ? whole_columns : 0; j < columns; ++j)
      to.data[j * to.stride + i] = from.data[i * from.stride + j];
  }
}

}  // namespace

const PlaneKernels& plane_kernels() {
  static const PlaneKernels kernels = [width = chosen_vector_width()] {
    return PlaneKernels{.copy = copy_loop,
                        .add = Compiled<sum_loop>::at(width),
                        .find_velocity = Compiled<velocity_loop>::at(width),
                        .add_kinetic = Compiled<kinetic_loop>::at(width),
                        .upwind = Compiled<upwind_loop>::at(width),
                        .mix = Compiled<mix_loop<false>>::at(width),
                        .mix_and_heat = Compiled<mix_loop<true>>::at(width),
                        .add_heat = Compiled<heat_loop>::at(width),
                        .find_momentum = Compiled<momentum_loop>::at(width),
                        .add_change = Compiled<change_loop>::at(width),
                        .add_kinetic_change = Compiled<kinetic_change_loop>::at(width),
                        .transpose = Compiled<transpose_loop>::up_to_avx2(width)};
  }();
  return kernels;
}

}  // namespace incell::engine
