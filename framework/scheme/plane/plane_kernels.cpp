#include "scheme/plane/plane_kernels.hpp"

#include <algorithm>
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

using Four = double __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));
using Eight = double __attribute__((vector_size(8 * sizeof(double)), aligned(8), may_alias));

/// Of a square with a vector on each side.
template <Index lanes>
void transpose_square(const double* from, Index from_stride, double* to, Index to_stride) {
  if constexpr (lanes == 4) {
    const auto row = [&](Index i) { return reinterpret_cast<const Four*>(from + i * from_stride); };
    const auto column = [&](Index j) { return reinterpret_cast<Four*>(to + j * to_stride); };
    const Four a = __builtin_shufflevector(*row(0), *row(1), 0, 4, 2, 6);
    const Four b = __builtin_shufflevector(*row(0), *row(1), 1, 5, 3, 7);
    const Four c = __builtin_shufflevector(*row(2), *row(3), 0, 4, 2, 6);
    const Four d = __builtin_shufflevector(*row(2), *row(3), 1, 5, 3, 7);
    *column(0) = __builtin_shufflevector(a, c, 0, 1, 4, 5);
    *column(1) = __builtin_shufflevector(b, d, 0, 1, 4, 5);
    *column(2) = __builtin_shufflevector(a, c, 2, 3, 6, 7);
    *column(3) = __builtin_shufflevector(b, d, 2, 3, 6, 7);
  } else {
    // Three perfect shuffles.
    Eight rows[8], mixed[8];
#pragma GCC unroll 8
    for (Index i = 0; i < 8; ++i) rows[i] = *reinterpret_cast<const Eight*>(from + i * from_stride);
#pragma GCC unroll 3
    for (int round = 0; round < 3; ++round) {
#pragma GCC unroll 4
      for (Index i = 0; i < 4; ++i) {
        mixed[2 * i] = __builtin_shufflevector(rows[i], rows[i + 4], 0, 8, 1, 9, 2, 10, 3, 11);
        mixed[2 * i + 1] =
            __builtin_shufflevector(rows[i], rows[i + 4], 4, 12, 5, 13, 6, 14, 7, 15);
      }
#pragma GCC unroll 8
      for (Index i = 0; i < 8; ++i) rows[i] = mixed[i];
    }
#pragma GCC unroll 8
    for (Index j = 0; j < 8; ++j) *reinterpret_cast<Eight*>(to + j * to_stride) = rows[j];
  }
}

// The processor does not foresee accesses that lie a row of the grid apart. The grid's rows are the
// ones that are many.
template <Index lanes>
void transpose_loop(Index rows, Index columns, ConstRows from, Rows to) {
  constexpr Index ahead = 24, cache_line = 8;
  const Index whole_rows = rows / lanes * lanes, whole_columns = columns / lanes * lanes;
  const bool reads_grid = rows >= columns;
  const Index length = reads_grid ? whole_rows : whole_columns;
  const Index width = reads_grid ? whole_columns : whole_rows;
  const ConstRows grid = reads_grid ? from : ConstRows(to);
  for (Index along = 0; along < length; along += lanes) {
    for (Index across = 0; across < width; across += lanes) {
      if (along + ahead < length && across % cache_line == 0) {
        for (Index n = 0; n < lanes; ++n)
          __builtin_prefetch(grid.data + (along + ahead + n) * grid.stride + across);
      }
      const Index i = reads_grid ? along : across, j = reads_grid ? across : along;
      transpose_square<lanes>(from.data + i * from.stride + j, from.stride,
                              to.data + j * to.stride + i, to.stride);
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
                        .transpose = width == VectorWidth::avx512
                                         ? Compiled<transpose_loop<8>>::at(width)
                                         : Compiled<transpose_loop<4>>::up_to_avx2(width)};
  }();
  return kernels;
}

}  // namespace incell::engine
