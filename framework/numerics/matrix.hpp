// Small square matrices whose size is known only at run time.
#pragma once

#include <bit>
#include <memory>

#include "numerics/state.hpp"

namespace incell::engine {

/// A set of unknowns: bit k stands for unknown k.
using Mask = std::uint64_t;

inline constexpr Mask only(int k) { return Mask{1} << k; }
/// The unknowns from 0 to size - 1.
inline constexpr Mask all_up_to(int size) {
  return size < max_unknowns ? only(size) - 1 : ~Mask{0};
}
inline constexpr bool holds(Mask set, int k) { return (set & only(k)) != 0; }

/// Row after row, as the plugin boundary has it. Only a large one allocates.
class Matrix {
 public:
  explicit Matrix(int size = 0) {
    resize(size);
    std::fill_n(data(), size * size, 0.0);
  }
  Matrix(const Matrix& other) { *this = other; }
  Matrix& operator=(const Matrix& other) {
    if (this == &other) return *this;
    resize(other.size_);
    std::copy_n(other.data(), size_ * size_, data());
    return *this;
  }
  ~Matrix() = default;

  int size() const { return size_; }
  double* data() { return entries_; }
  const double* data() const { return entries_; }
  double* operator[](int row) { return data() + row * size_; }
  const double* operator[](int row) const { return data() + row * size_; }

  State row(int i) const { return ConstRows{(*this)[i], 1}.get(0, size_); }
  void set_row(int i, const State& values) { std::copy_n(values.data(), size_, (*this)[i]); }
  void set_column(int column, const State& values) {
    for (int i = 0; i < size_; ++i) (*this)[i][column] = values[i];
  }

  State operator*(const State& u) const {
    State result(size_);
    for (int i = 0; i < size_; ++i) {
      double sum = 0;
      for (int k = 0; k < size_; ++k) sum += (*this)[i][k] * u[k];
      result[i] = sum;
    }
    return result;
  }

 private:
  /// Room for max_unknowns would spread a small model's matrices over many pages of the stack.
  static constexpr int small_size = 12;

  void resize(int size) {
    if (size > small_size && size > size_) {
      large_ = std::make_unique_for_overwrite<double[]>(static_cast<std::size_t>(size) * size);
      entries_ = large_.get();
    }
    size_ = size;
  }

  int size_ = 0;
  std::unique_ptr<double[]> large_;
  double* entries_ = small_;
  double small_[small_size * small_size];  // Only the first size^2 are set.
};

bool is_finite(const Matrix& a);
/// The largest magnitude of an entry; NaN if any is.
double largest(const State& u);
double largest(const Matrix& a);
/// The larger magnitude of the two, entry by entry.
State magnitudes(const State& a, const State& b);
State times(State a, const State& b);
State over(State a, const State& b);

/// The same map for the unknowns divided by their scales.
Matrix scaled(const Matrix& a, const State& scales);
/// The rows and columns in `set`, with `shift` taken from the diagonal.
Matrix part(const Matrix& a, Mask set, double shift = 0);
State part(const State& u, Mask set);
/// The inverse of `part`, with zeros outside the set.
State whole(const State& values, Mask set, int size);

/// Elimination with complete pivoting that stops at a given rank or pivot. Singular systems are the
/// rule here, and at these sizes a general library spends most of its time on dispatch.
/// Eigen takes 1.2 to 1.3 times as long, by tests/benchmarks/small_solves.cpp.
class Elimination {
 public:
  explicit Elimination(const Matrix& a, double least_pivot = 0, int most_rank = max_unknowns);

  int rank() const { return rank_; }
  /// Solves the equations that have a pivot. The unknowns that have none are zero.
  State solve(const State& b) const;
  /// One of the size - rank vectors that span the kernel.
  State null_vector(int which) const;

 private:
  State substitute(State y) const;

  Matrix lu_;
  std::array<std::uint8_t, max_unknowns> rows_{}, columns_{};
  int rank_ = 0;
};

}  // namespace incell::engine
