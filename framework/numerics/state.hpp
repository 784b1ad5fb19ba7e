#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <initializer_list>

namespace incell::engine {

using Index = std::int64_t;

inline constexpr int max_unknowns = 64;

/// The unknowns at one point, or any vector of that length. It never allocates.
///
/// It is set, copied and combined in whole groups of entries, and only as many as it needs: loops
/// of a few turns, and copies of all the room, would cost several times the arithmetic.
class State {
 public:
  State() : State(0) {}
  explicit State(int size) : size_(size) {
    for_groups([&](int first) { store(first, Group{}); });
  }
  State(std::initializer_list<double> values) : State(static_cast<int>(values.size())) {
    std::copy(values.begin(), values.end(), data());
  }
  State(const State& other) : size_(other.size_) { copy_values(other); }
  State& operator=(const State& other) {
    if (this == &other) return *this;
    size_ = other.size_;
    copy_values(other);
    return *this;
  }
  ~State() = default;

  /// The entries that lie `stride` apart.
  static State gathered(const double* values, Index stride, int size) {
    State u(size, Unset{});
    const auto entry = [&](int k) { return k < size ? values[k * stride] : 0; };
    u.for_groups([&](int k) {
      u.store(k, {Pair{entry(k), entry(k + 1)}, Pair{entry(k + 2), entry(k + 3)}});
    });
    return u;
  }

  int size() const { return size_; }
  double* data() { return values_.data(); }
  const double* data() const { return values_.data(); }
  double* begin() { return data(); }
  double* end() { return data() + size_; }
  const double* begin() const { return data(); }
  const double* end() const { return data() + size_; }
  double& operator[](int k) { return values_[k]; }
  double operator[](int k) const { return values_[k]; }

  /// this += factor * other
  State& add(double factor, const State& other) {
    return assign(*this, other, [&](Pair a, Pair b) { return a + factor * b; });
  }
  State& operator+=(const State& other) { return assign(*this, other, plus); }
  State& operator-=(const State& other) { return assign(*this, other, minus); }
  State& operator*=(double factor) {
    return assign(*this, *this, [&](Pair a, Pair) { return factor * a; });
  }

  friend State operator+(const State& a, const State& b) { return combined(a, b, plus); }
  friend State operator-(const State& a, const State& b) { return combined(a, b, minus); }
  friend State operator*(double factor, const State& u) {
    return combined(u, u, [&](Pair a, Pair) { return factor * a; });
  }
  friend bool operator==(const State& a, const State& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end());
  }

 private:
  using Pair = double __attribute__((vector_size(2 * sizeof(double))));
  struct Group {
    Pair low, high;
  };
  static constexpr int group_size = 4;
  struct Unset {};
  static constexpr auto plus = [](Pair a, Pair b) { return a + b; };
  static constexpr auto minus = [](Pair a, Pair b) { return a - b; };

  State(int size, Unset) : size_(size) {}

  template <class Visit>
  void for_groups(const Visit& visit) const {
    visit(0);
    for (int first = group_size; first < size_; first += group_size) {
      visit(first);
      asm("");  // Or the loop becomes a call to memcpy.
    }
  }
  Group load(int first) const {
    const auto* pairs = reinterpret_cast<const Pair*>(data() + first);
    return {pairs[0], pairs[1]};
  }
  void store(int first, const Group& group) {
    auto* pairs = reinterpret_cast<Pair*>(data() + first);
    pairs[0] = group.low, pairs[1] = group.high;
  }
  void copy_values(const State& other) {
    for_groups([&](int first) { store(first, other.load(first)); });
  }
  template <class Operation>
  State& assign(const State& a, const State& b, const Operation& operation) {
    for_groups([&](int first) {
      const Group x = a.load(first), y = b.load(first);
      store(first, {operation(x.low, y.low), operation(x.high, y.high)});
    });
    return *this;
  }
  template <class Operation>
  static State combined(const State& a, const State& b, const Operation& operation) {
    State result(a.size_, Unset{});
    result.assign(a, b, operation);
    return result;
  }

  int size_;
  alignas(Pair)
      std::array<double, max_unknowns> values_;  // Only the groups that hold an entry are set.
};

inline double dot(const State& a, const State& b) {
  double sum = 0;
  for (int k = 0; k < a.size(); ++k) sum += a[k] * b[k];
  return sum;
}

inline bool is_finite(const State& u) {
  return std::all_of(u.begin(), u.end(), [](double value) { return std::isfinite(value); });
}

/// The largest |a - b| over the unknowns, each divided by its positive scale.
inline double distance(const State& a, const State& b, const State& scales) {
  double largest = 0;
  for (int k = 0; k < a.size(); ++k) largest = std::max(largest, std::abs(a[k] - b[k]) / scales[k]);
  return largest;
}

/// A view of a block of states, a variable an array: variable k of entry j is data[k * stride + j].
template <class Number>
struct BasicRows {
  Number* data = nullptr;
  Index stride = 0;

  Number* operator[](int k) const { return data + k * stride; }
  /// The same block, starting at entry j.
  BasicRows from(Index j) const { return {data + j, stride}; }
  operator BasicRows<const Number>() const { return {data, stride}; }

  State get(Index j, int size) const { return State::gathered(data + j, stride, size); }
  void set(Index j, const State& u) const {
    for (int k = 0; k < u.size(); ++k) data[k * stride + j] = u[k];
  }
};
using Rows = BasicRows<double>;
using ConstRows = BasicRows<const double>;

/// One state as a block of one entry.
inline Rows as_rows(State& u) { return {u.data(), 1}; }
inline ConstRows as_rows(const State& u) { return {u.data(), 1}; }

}  // namespace incell::engine
