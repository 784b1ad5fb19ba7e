#include "numerics/spectrum.hpp"

#include <limits>

#include "incell/spectrum.hpp"
#include "numerics/polynomial_roots.hpp"
#include "numerics/schur.hpp"
#include "numerics/speed_bounds.hpp"

namespace incell::engine {
namespace {

/// The closed forms are quick, but lose digits where roots are close. Then this is false.
template <int N>
bool separate_roots(const Matrix& a, double* values) {
  incell::Matrix<N> fixed;
  for (int i = 0; i < N; ++i) std::copy_n(a[i], N, &fixed[i][0]);
  const Vector<N> roots = real_eigenvalues(fixed);
  constexpr double close = 0.005;  // Roots this far apart keep thirteen digits.
  const double least_gap = N == 2 ? 0 : close * (roots[N - 1] - roots[0]);
  for (int k = 0; k < N; ++k) {
    values[k] = roots[k];
    if (k > 0 && !(roots[k] - roots[k - 1] > least_gap)) return false;
  }
  return true;
}

/// The trace of (A - shift)^2.
double trace_of_square(const Matrix& a, double shift) {
  double sum = 0;
  for (int i = 0; i < a.size(); ++i) {
    sum += (a[i][i] - shift) * (a[i][i] - shift);
    for (int k = 0; k < i; ++k) sum += 2 * a[i][k] * a[k][i];
  }
  return sum;
}

}  // namespace

void Pattern::include(const Matrix& a) {
  for (int i = 0; i < size; ++i) {
    for (int k = 0; k < size; ++k) reads[i] |= a[i][k] != 0 ? only(k) : 0;
  }
}

DiagonalBlocks::DiagonalBlocks(const Pattern& pattern) {
  std::array<Mask, max_unknowns> reads;
  std::copy_n(pattern.reads.begin(), pattern.size, reads.begin());
  for (int k = 0; k < pattern.size; ++k) {
    reads[k] |= only(k);
    for (int i = 0; i < pattern.size; ++i) reads[i] |= holds(reads[i], k) ? reads[k] : 0;
  }
  Mask placed = 0;
  for (int k = 0; k < pattern.size; ++k) {
    if (holds(placed, k)) continue;
    DiagonalBlock& block = *std::construct_at(&blocks_[count_++]);
    for (int i = 0; i < pattern.size; ++i) {
      if (holds(reads[i], k)) (holds(reads[k], i) ? block.members : block.driven) |= only(i);
    }
    placed |= block.members;
  }
}

bool block_eigenvalues(const Matrix& a, const DiagonalBlock& block, double* values) {
  const Matrix own = part(a, block.members);
  if (!is_finite(own)) return false;
  values[0] = own[0][0];
  const int size = own.size();
  return size == 1 || (size == 2 && separate_roots<2>(own, values)) ||
         (size == 3 && separate_roots<3>(own, values)) ||
         (size == 4 && separate_roots<4>(own, values)) ||
         (size > 4 && separate_eigenvalues(own, values)) || schur_eigenvalues(own, values);
}

bool block_eigenvector(const Matrix& a, const DiagonalBlock& block, double value, int multiplicity,
                       int which, State& vector) {
  const Elimination own(part(a, block.members, value), 0,
                        std::popcount(block.members) - multiplicity);
  vector = whole(own.null_vector(which), block.members, a.size());
  if (block.driven != 0) {
    // A driven block may share the eigenvalue, if this field does not excite its own.
    const State push = part(a * vector, block.driven);
    const Matrix driven = part(a, block.driven, value);
    const double size = largest(a);
    constexpr double excited = 1e-6;  // far above the noise of a pivot that counts as zero
    const Elimination rest(driven, equal_eigenvalues * size);
    const State response = rest.solve(push);
    if (rest.rank() < driven.size() && largest(driven * response - push) > excited * size)
      return false;
    vector -= whole(response, block.driven, a.size());
  }
  vector *= 1 / std::sqrt(dot(vector, vector));
  return is_finite(vector);
}

State eigenvalues_of(const Matrix& a) {
  State values(a.size());
  double* next = values.data();
  for (const DiagonalBlock& block : DiagonalBlocks(Pattern(a))) {
    if (!block_eigenvalues(a, block, next))
      return std::numeric_limits<double>::quiet_NaN() * values;
    next += std::popcount(block.members);
  }
  std::sort(values.begin(), values.end());
  return values;
}

double spectral_size(const Matrix& a) { return std::sqrt(std::abs(trace_of_square(a, 0))); }

double spectral_spread(const Matrix& a) {
  double trace = 0;
  for (int i = 0; i < a.size(); ++i) trace += a[i][i];
  return std::sqrt(trace_of_square(a, trace / a.size()));
}

bool decompose(const Matrix& a, Eigensystem& result) {
  State& values = result.values = State(a.size());
  result.vectors.resize(static_cast<std::size_t>(a.size()));
  const double same = equal_eigenvalues * largest(a);
  // An elimination for each vector keeps the blocks apart, but costs the fourth power of the size.
  const bool is_large = a.size() > largest_small_system;
  if (is_large && !(is_finite(a) && schur_eigensystem(a, values.data(), result.vectors.data())))
    return false;
  int field = 0;
  for (const DiagonalBlock& block : is_large ? DiagonalBlocks() : DiagonalBlocks(Pattern(a))) {
    if (!block_eigenvalues(a, block, &values[field])) return false;
    for (const int end = field + std::popcount(block.members); field < end;) {
      int count = 1;
      while (field + count < end && values[field + count] - values[field] <= same) ++count;
      for (int k = 0; k < count; ++k) {
        if (!block_eigenvector(a, block, values[field], count, k, result.vectors[field + k])) {
          return false;
        }
      }
      field += count;
    }
  }
  for (int i = 1; i < a.size(); ++i) {
    for (int k = i; k > 0 && values[k] < values[k - 1]; --k) {
      std::swap(values[k], values[k - 1]);
      std::swap(result.vectors[k], result.vectors[k - 1]);
    }
  }
  return true;
}

double influential_size(const Matrix& a, double fastest, const State& scales, int k) {
  double effect = 0;
  for (int i = 0; i < a.size(); ++i) {
    if (i != k && scales[i] > 0) effect = std::max(effect, std::abs(a[i][k]) / scales[i]);
  }
  return effect > 0 && std::isfinite(fastest / effect) ? fastest / effect : 0;
}

State scales_from(const Matrix& a, double fastest, State magnitudes) {
  const int size = a.size();
  State& scales = magnitudes;
  const bool has_waves = fastest > 0 && std::isfinite(fastest) && is_finite(a);
  // Two unknowns may act on each other far faster than any wave, as the liquid's do in a bubbly
  // mixture. Their scales would then raise each other without end.
  double squared = fastest * fastest;
  for (int i = 0; i < size; ++i) {
    for (int k = 0; k < i; ++k) squared = std::max(squared, std::abs(a[i][k] * a[k][i]));
  }
  if (squared > 2 * fastest * fastest) fastest = std::sqrt(squared / 2);
  // What the others can give unknown i, in the time that a wave takes to pass.
  const auto received = [&](int i) {
    double result = 0;
    for (int k = 0; k < size && has_waves; ++k) {
      if (k != i) result = std::max(result, std::abs(a[i][k]) * scales[k] / fastest);
    }
    return result;
  };
  const auto influential = [&](int k) {
    return has_waves ? influential_size(a, fastest, scales, k) : 0;
  };
  // Only a marked rise counts, so that the passes do not feed on each other.
  const auto spread = [&] {
    bool changed = true;
    for (int pass = 0; pass < size && changed; ++pass) {
      changed = false;
      for (int i = 0; i < size; ++i) {
        const double given = received(i);
        if (given > (pass == 0 ? 1 : 10) * scales[i]) scales[i] = given, changed = true;
      }
    }
  };
  spread();
  for (int k = 0; k < size; ++k) {
    if (scales[k] > 0) {
      if (largest(a.row(k)) == 0) scales[k] = std::max(scales[k], influential(k));
      continue;
    }
    scales[k] = influential(k);
    if (scales[k] == 0) scales[k] = 1;
    spread();
  }
  return scales;
}

}  // namespace incell::engine
