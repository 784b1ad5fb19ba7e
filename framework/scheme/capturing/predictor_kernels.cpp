#include "scheme/capturing/predictor_kernels.hpp"

#include <utility>

#include "scheme/capturing/compiled.hpp"

// Values at x and -x come from the even and odd parts, so a mirrored problem rounds in the same
// way.
namespace incell::engine {
namespace {

using Lanes [[gnu::vector_size(8 * predictor_lanes), gnu::aligned(8), gnu::may_alias]] = double;

const Lanes& lanes_at(const double* place) { return *reinterpret_cast<const Lanes*>(place); }
Lanes& lanes_at(double* place) { return *reinterpret_cast<Lanes*>(place); }

/// Calls visit(i) for i from `first` up to `end`, with i a constant to the compiler.
template <int first, int end, class Visit>
void unrolled(const Visit& visit) {
  if constexpr (first < end) {
    visit(std::integral_constant<int, first>());
    unrolled<first + 1, end>(visit);
  }
}

/// Coefficients from the lowest power up.
struct Polynomial {
  Lanes a[highest_degree + 1];
};

/// The sum of a[first], a[first + stride], ... up to a[last], in powers of z.
template <int first, int last, int stride>
Lanes horner(const Polynomial& poly, double z) {
  if constexpr (first + stride > last) {
    return poly.a[first];
  } else {
    return poly.a[first] + z * horner<first + stride, last, stride>(poly, z);
  }
}

template <int degree>
void store_pair(const Polynomial& poly, double x, double* west, double* east) {
  const Lanes even = horner<0, degree, 2>(poly, x * x), odd = x * horner<1, degree, 2>(poly, x * x);
  lanes_at(west) = even - odd, lanes_at(east) = even + odd;
}

/// The polynomial in x at one time, from the powers of t up to `known`.
template <int degree, int known>
Polynomial at_time(const Polynomial* by_power, double t) {
  Polynomial result{};
  unrolled<0, degree + 1>([&](auto p) {
    constexpr int last = std::min(known, degree - p);
    Polynomial in_time{};
    unrolled<0, last + 1>([&](auto q) { in_time.a[q] = by_power[q].a[p]; });
    result.a[p] = horner<0, last, 1>(in_time, t);
  });
  return result;
}

template <int degree, int first, int last>
void load_powers(const double* terms, Polynomial* by_power) {
  unrolled<first, last + 1>([&](auto q) {
    unrolled<0, degree - q + 1>(
        [&](auto p) { by_power[q].a[p] = lanes_at(terms + term_place(q, p)); });
  });
}

template <int nodes>
Polynomial interpolant(const double* values, Index width) {
  Polynomial result{};
  if constexpr (nodes == 1) {
    result.a[0] = lanes_at(values);
  } else {
    const Lanes west = lanes_at(values), east = lanes_at(values + width);
    const Lanes even = 0.5 * (east + west), odd = 0.5 * (east - west);
    result.a[0] = even, result.a[1] = odd;
    if constexpr (nodes == 3) result.a[0] = lanes_at(values + 2 * width);
    if constexpr (nodes == 4) {
      constexpr double x = node_place(4, 3), inverse = 1 / (1 - x * x);
      const Lanes left = lanes_at(values + 2 * width), right = lanes_at(values + 3 * width);
      result.a[2] = inverse * (even - 0.5 * (right + left));
      result.a[3] = inverse * (odd - 0.5 / x * (right - left));
      result.a[0] = even - result.a[2], result.a[1] = odd - result.a[3];
    }
    if constexpr (nodes == 3) result.a[2] = even - result.a[0];
  }
  return result;
}

/// Coefficient p of the interpolant, on a level with `nodes`, of a polynomial with `size` terms.
template <int nodes, int size, int p>
Lanes reduced(const Polynomial& poly) {
  if constexpr (p > 0 || nodes == 2) {
    return horner<p, size - 1, 2>(poly, 1);
  } else {
    return poly.a[0];
  }
}

/// Integrates the rates of a pass in time, by way of Newton's form.
template <int degree, int pass>
void integrate_rates(const double* rates, Index width, Polynomial* by_power) {
  Polynomial* newton = by_power + 1;
  unrolled<first_level(pass), pass + 1>([&](auto level) {
    constexpr int nodes = degree - level;
    newton[level] = interpolant<nodes>(rates, width);
    rates += nodes * width;
    unrolled<0, level>([&](auto lower) {
      constexpr double inverse = 1 / (level_time(degree, level) - level_time(degree, lower));
      unrolled<0, nodes>([&](auto p) {
        Lanes& term = newton[level].a[p];
        term = inverse * (term - reduced<nodes, degree - lower, p>(newton[lower]));
      });
    });
  });
  unrolled<1, pass>([&](auto done) {
    constexpr int level = pass - done;
    unrolled<level, pass>([&](auto q) {
      unrolled<0, degree - q - 1>(
          [&](auto p) { newton[q].a[p] -= level_time(degree, level) * newton[q + 1].a[p]; });
    });
  });
  unrolled<1, pass + 1>(
      [&](auto q) { unrolled<0, degree - q>([&](auto p) { newton[q].a[p] *= 1.0 / (q + 1); }); });
}

template <int degree, int nodes>
void store_level(const Polynomial& poly, double factor, Index width, double* u, double* slopes) {
  Polynomial slope{};
  unrolled<0, degree>([&](auto p) { slope.a[p] = ((p + 1) * factor) * poly.a[p + 1]; });
  unrolled<0, nodes / 2>([&](auto pair) {
    constexpr double x = node_place(nodes, 2 * pair + 1);
    const Index west = width * 2 * pair;
    store_pair<degree>(poly, x, u + west, u + west + width);
    store_pair<degree - 1>(slope, x, slopes + west, slopes + west + width);
  });
  if constexpr (nodes % 2 == 1) {
    lanes_at(u + (nodes - 1) * width) = poly.a[0];
    lanes_at(slopes + (nodes - 1) * width) = slope.a[0];
  }
}

template <int degree, int pass, bool moves>
void pass_loop(Index width, double* terms, const double* rates, double factor, double* u,
               double* slopes) {
  constexpr int known = moves ? pass : 0;
  for (Index j = 0; j < width; j += predictor_lanes) {
    Polynomial by_power[degree + 1];
    load_powers<degree, 0, (known > 1 ? 1 : 0)>(terms + j, by_power);
    if constexpr (known > 0) integrate_rates<degree, pass - 1>(rates + j, width, by_power);
    // The terms in t are final after the first pass, and the others after the last.
    unrolled<(known == 1 ? 1 : 2), (known == 1 || known == degree ? known + 1 : 0)>([&](auto q) {
      unrolled<0, degree - q + 1>(
          [&](auto p) { lanes_at(terms + term_place(q, p) + j) = by_power[q].a[p]; });
    });
    Index slot = j;
    unrolled<first_level(pass), (pass < degree ? pass + 1 : 0)>([&](auto level) {
      const Polynomial poly = at_time<degree, known>(by_power, level_time(degree, level));
      // A steady unknown's earlier levels are still in their slots.
      if (moves || level == pass)
        store_level<degree, degree - level>(poly, factor, width, u + slot, slopes + slot);
      slot += (degree - level) * width;
    });
  }
}

template <int degree>
void faces_loop(Index width, const double* terms, double* u) {
  for (Index j = 0; j < width; j += predictor_lanes) {
    Polynomial by_power[degree + 1], sides[2];
    load_powers<degree, 0, degree>(terms + j, by_power);
    unrolled<0, degree>([&](auto q) {
      const Lanes even = horner<0, degree - q, 2>(by_power[q], 1);
      const Lanes odd = horner<1, degree - q, 2>(by_power[q], 1);
      sides[0].a[q] = even - odd, sides[1].a[q] = even + odd;
    });
    unrolled<0, 2>([&](auto side) {
      Polynomial& history = sides[side];
      history.a[degree] = by_power[degree].a[0];
      Lanes change = (1.0 / (degree + 1)) * history.a[degree];
      unrolled<1, degree>([&](auto q) { change += (1.0 / (q + 1)) * history.a[q]; });
      lanes_at(u + side * width + j) = history.a[0] + change;
      unrolled<0, time_rule(degree).count>([&](auto m) {
        constexpr double t = time_rule(degree).times[m];
        lanes_at(u + (2 + 2 * m + side) * width + j) = horner<0, degree, 1>(history, t);
      });
    });
  }
}

template <int degree>
void values_loop(Index width, const double* terms, double t, int count, const double* x,
                 double* u) {
  for (Index j = 0; j < width; j += predictor_lanes) {
    Polynomial by_power[degree + 1];
    load_powers<degree, 0, degree>(terms + j, by_power);
    const Polynomial poly = at_time<degree, degree>(by_power, t);
    for (int n = 0; n < count; ++n) {
      const double square = x[n] * x[n];
      lanes_at(u + n * width + j) =
          horner<0, degree, 2>(poly, square) + x[n] * horner<1, degree, 2>(poly, square);
    }
  }
}

template <int degree>
void mean_loop(Index width, const double* values, Index stride, double* result) {
  constexpr TimeRule rule = time_rule(degree);
  for (Index j = 0; j < width; j += predictor_lanes) {
    const Lanes first = lanes_at(values + j);
    const Lanes last = lanes_at(values + (rule.count - 1) * stride + j);
    Lanes sum = rule.weights[0] * (first + last);
    if constexpr (rule.count == 3) sum += rule.weights[1] * lanes_at(values + stride + j);
    lanes_at(result + j) = sum;
  }
}

void romberg_loop(Index width, const double* links, double fine_weight, double* result) {
  for (Index j = 0; j < width; j += predictor_lanes) {
    const auto link = [&](int slot) { return lanes_at(links + slot * width + j); };
    const Lanes halves = link(1) + link(2), gained = halves - link(0);
    Lanes sum = halves + (1.0 / 3) * gained;
    if (fine_weight != 0) {
      const Lanes quarters = (link(3) + link(5)) + (link(4) + link(6));
      sum += (fine_weight * 16 / 45) * (4 * (quarters - halves) - gained);
    }
    lanes_at(result + j) = sum;
  }
}

template <int degree>
PredictorKernels kernels_of_degree(VectorWidth width) {
  PredictorKernels kernels{};
  unrolled<0, degree + 1>([&](auto pass) {
    kernels.moving[pass] = Compiled<pass_loop<degree, pass, true>>::up_to_avx2(width);
    kernels.steady[pass] = Compiled<pass_loop<degree, pass, pass == 0>>::up_to_avx2(width);
  });
  kernels.faces = Compiled<faces_loop<degree>>::up_to_avx2(width);
  kernels.values = Compiled<values_loop<degree>>::up_to_avx2(width);
  kernels.mean = Compiled<mean_loop<degree>>::up_to_avx2(width);
  kernels.romberg = Compiled<romberg_loop>::up_to_avx2(width);
  return kernels;
}

}  // namespace

PredictorKernels predictor_kernels(int degree, VectorWidth width) {
  return degree == 2 ? kernels_of_degree<2>(width) : kernels_of_degree<highest_degree>(width);
}

}  // namespace incell::engine
