#include "scheme/source/source_kernels.hpp"

#include "scheme/line/compiled.hpp"
#include "scheme/line/stencil_kernels.hpp"

namespace incell::engine {
namespace {

void centres_loop(Index count, double start, Index first, double dx, double* x) {
  const double middle = static_cast<double>(first) + 0.5;
#pragma omp simd
  for (int j = 0; j < static_cast<int>(count); ++j) x[j] = start + (middle + j) * dx;
}

void fill_loop(Index count, double value, double* row) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) row[j] = value;
}

bool finite_loop(Index count, const double* values) {
  std::uint64_t any = 0;
#pragma omp simd reduction(| : any)
  for (Index j = 0; j < count; ++j) any |= std::abs(values[j]) < HUGE_VAL ? 0U : 1U;
  return any == 0;
}

bool shape_loop(Index count, const double* shape, double* rate) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const double product = rate[j] * shape[j], guarded = shape[j] == 0 ? 0 : product;
    rate[j] = rate[j] == 0 ? 0 : guarded;
  }
  return finite_loop(count, rate);
}

void add_step_loop(Index count, const double* dt, const double* rate, double* gain) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) gain[j] += dt[j] * rate[j];
}

void add_above_loop(Index count, const double* gain, double floor, const double* base,
                    double factor, double weight, double* row) {
#pragma omp simd
  for (Index j = 0; j < count; ++j)
    row[j] += weight * greater(gain[j], lesser(floor - (base[j] - factor * row[j]), 0));
}

void change_to_loop(Index count, const double* after, double* row) {
#pragma omp simd
  for (Index j = 0; j < count; ++j) row[j] = after[j] - row[j];
}

bool changes_much_loop(Index count, const double* from, const double* to, double part) {
  std::uint64_t any = 0;
#pragma omp simd reduction(| : any)
  for (Index j = 0; j < count; ++j)
    any |= std::abs(to[j] - from[j]) > part * std::abs(to[j]) ? 1U : 0U;
  return any != 0;
}

// ExtractVector of Rump, Ogita and Oishi (2008), algorithm 3.4.
double extract_loop(Index count, double bound, double* terms) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Index j = 0; j < count; ++j) {
    const double leading = (bound + terms[j]) - bound;
    terms[j] -= leading, sum += leading;
  }
  return sum;
}

}  // namespace

const SourceKernels& source_kernels() {
  static const SourceKernels kernels = [width = chosen_vector_width()] {
    return SourceKernels{.centres = Compiled<centres_loop>::at(width),
                         .fill = Compiled<fill_loop>::at(width),
                         .shape = Compiled<shape_loop>::at(width),
                         .are_finite = Compiled<finite_loop>::at(width),
                         .add_step = Compiled<add_step_loop>::at(width),
                         .add_above = Compiled<add_above_loop>::at(width),
                         .change_to = Compiled<change_to_loop>::at(width),
                         .changes_much = Compiled<changes_much_loop>::at(width),
                         .extract = Compiled<extract_loop>::at(width)};
  }();
  return kernels;
}

}  // namespace incell::engine
