#include "scheme/line/predictor_kernels.hpp"

#include <utility>

#include "scheme/line/compiled.hpp"

// Values at x and -x come from the even and odd parts, so a mirrored problem rounds in the same
// way.
//
// With k1 to k4 for the rates, the stages of degree 4 are u, u + 2/5 k1, u + (k1 + k2) / 5 and
// u - k1 / 4 - 5/2 k2 + 15/4 k3. The parabola in t through k1, k3 and k4 then has an integral of
// order 3 at each time, whose mean over the step meets all eight conditions of order 4.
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

/// The values of one quantity at the two faces.
struct Pair {
  Lanes west, east;

  Lanes even() const { return 0.5 * (east + west); }
  Lanes odd() const { return 0.5 * (east - west); }
};
Pair operator+(const Pair& a, const Pair& b) { return {a.west + b.west, a.east + b.east}; }
Pair operator-(const Pair& a, const Pair& b) { return {a.west - b.west, a.east - b.east}; }
Pair operator*(double factor, const Pair& a) { return {factor * a.west, factor * a.east}; }

/// Slots of `width` entries, seen from one vector of entries.
template <class Number>
struct Slots {
  Number* data;
  Index width;

  auto& operator[](int slot) const { return lanes_at(data + slot * width); }
  Pair pair(int slot) const { return {(*this)[slot], (*this)[slot + 1]}; }
  void set(int slot, const Pair& both) const {
    (*this)[slot] = both.west, (*this)[slot + 1] = both.east;
  }
};

constexpr int face_slot = 2, centre_slot = 4;

template <int degree>
Pair rate_at_faces(const Slots<const double>& rates, int number) {
  const Stage stage = stage_of(degree, number);
  return rates.pair(stage.first_rate + face_slot - stage.first_node);
}

template <int degree>
Pair pair_at(const Polynomial& poly, double x) {
  const Lanes even = horner<0, degree, 2>(poly, x * x), odd = x * horner<1, degree, 2>(poly, x * x);
  return {even - odd, even + odd};
}

template <int degree>
Polynomial at_start(const double* terms) {
  Polynomial poly{};
  load_powers<degree, 0, 0>(terms, &poly);
  return poly;
}

template <int degree>
void first_pass(const double* terms, double factor, const Slots<double>& u,
                const Slots<double>& slopes) {
  const Polynomial poly = at_start<degree>(terms);
  Polynomial slope{};
  unrolled<0, degree>([&](auto p) { slope.a[p] = ((p + 1) * factor) * poly.a[p + 1]; });
  unrolled<stage_of(degree, 0).first_node / 2, 2>([&](auto pair) {
    constexpr double x = node_places[2 * pair + 1];
    u.set(2 * pair, pair_at<degree>(poly, x));
    slopes.set(2 * pair, pair_at<degree - 1>(slope, x));
  });
  u[centre_slot] = poly.a[0], slopes[centre_slot] = slope.a[0];
}

// A cubic is known by its values at the faces and its terms in x^2 and x^3. Those of k1, and that
// of k2 - k1, go to their final places among the terms.
template <int degree, int pass>
void later_pass(double* terms, const Slots<const double>& rates, double factor,
                const Slots<double>& u, const Slots<double>& slopes) {
  constexpr double time = stage_of(degree, 1).time;
  Lanes& square = lanes_at(terms + term_place(1, 2));
  Lanes& cube = lanes_at(terms + term_place(1, 3));
  Lanes& late_square = lanes_at(terms + term_place(2, 2));
  const Pair k1 = rate_at_faces<degree>(rates, 0);
  const auto move_faces = [&](const Pair& change, const Lanes& tilt, const Lanes& excess) {
    const Lanes mean = (0.5 * factor) * (change.east - change.west) + excess;
    const Pair values = u.pair(face_slot) + change;
    const Pair steeper = slopes.pair(face_slot) + Pair{mean - tilt, mean + tilt};
    u.set(face_slot, values), slopes.set(face_slot, steeper);
  };
  if constexpr (degree == 2) {
    u[centre_slot] += time * k1.even(), slopes[centre_slot] += (time * factor) * k1.odd();
  } else if constexpr (pass == 1) {
    constexpr double x = node_places[1], inverse = 1 / (1 - x * x);
    const Pair inner = rates.pair(0);
    const Lanes even = k1.even(), odd = k1.odd();
    const Lanes a2 = inverse * (even - inner.even());
    const Lanes a3 = inverse * (odd - (0.5 / x) * (inner.east - inner.west));
    move_faces(time * k1, (2 * time * factor) * a2, (2 * time * factor) * a3);
    u[centre_slot] += time * (even - a2), slopes[centre_slot] += (time * factor) * (odd - a3);
    square = a2, cube = a3;
  } else if constexpr (pass == 2) {
    const Pair k2 = rate_at_faces<degree>(rates, 1);
    const Lanes a2 = (k2.even() - rates[stage_of(degree, 1).first_rate + 2]) - square;
    move_faces(0.2 * (k2 - k1), (0.4 * factor) * a2, Lanes{});
    late_square = (0.5 / time) * a2;
  } else {
    const Pair k2 = rate_at_faces<degree>(rates, 1), k3 = rate_at_faces<degree>(rates, 2);
    move_faces(3.75 * k3 - (0.45 * k1 + 2.7 * k2),
               (1.2 * factor) * square + (1.68 * factor) * late_square, (1.2 * factor) * cube);
  }
}

template <int degree, int pass>
void pass_loop(Index width, double* terms, const double* rates, double factor, double* u,
               double* slopes) {
  for (Index j = 0; j < width; j += predictor_lanes) {
    if constexpr (pass == 0) {
      first_pass<degree>(terms + j, factor, {u + j, width}, {slopes + j, width});
    } else {
      later_pass<degree, pass>(terms + j, {rates + j, width}, factor, {u + j, width},
                               {slopes + j, width});
    }
  }
}

/// The rates at the faces: the first, and the changes from it at mid-step or so, and at the end.
template <int degree>
std::array<Pair, 3> rate_history(const Slots<const double>& rates) {
  const Pair k1 = rate_at_faces<degree>(rates, 0);
  if constexpr (degree == 2) {
    const Lanes early = rates[stage_of(degree, 1).first_rate] - k1.even();
    return {k1, Pair{early, early}, 2 * Pair{early, early}};
  } else {
    return {k1, rate_at_faces<degree>(rates, 2) - k1, rate_at_faces<degree>(rates, 3) - k1};
  }
}

template <int degree, bool moves>
void faces_loop(Index width, const double* terms, const double* rates, double* u) {
  constexpr TimeRule rule = time_rule(degree);
  constexpr double s = 0.5 - rule.times[0];
  for (Index j = 0; j < width; j += predictor_lanes) {
    const Slots<double> faces{u + j, width};
    const Pair start = pair_at<degree>(at_start<degree>(terms + j), 1);
    const auto [k1, early, late] = rate_history<degree>({rates + j, width});
    if constexpr (!moves) {
      unrolled<0, rule.count + 1>([&](auto pair) { faces.set(2 * pair, start); });
    } else if constexpr (degree == 2) {
      const Pair mean = start + (0.5 * k1 + (1.0 / 3) * early), swing = s * (k1 + early);
      faces.set(0, mean), faces.set(2, mean - swing), faces.set(4, mean + swing);
    } else {
      const Pair mean = start + (0.5 * k1 + ((25.0 / 72) * early + (1.0 / 36) * late));
      const Pair outer = mean + (1.0 / 30) * late;
      const Pair swing = s * k1 + ((5 * s / 6) * early + (s / 6) * late);
      faces.set(0, mean), faces.set(4, mean - (1.0 / 24) * late);
      faces.set(2, outer - swing), faces.set(6, outer + swing);
    }
  }
}

template <int degree>
void expand_loop(Index count, Index width, const double* rates, double* terms) {
  for (Index j = 0; j < count; j += predictor_lanes) {
    const auto [k1, early, late] = rate_history<degree>({rates + j, width});
    const Pair third = (5.0 / 9) * late - (25.0 / 18) * early;
    const std::array history{k1, degree == 2 ? early : 0.5 * late - 1.5 * third, third};
    unrolled<1, std::min(degree, 3) + 1>([&](auto q) {
      const auto term = [&](int p) -> Lanes& { return lanes_at(terms + term_place(q, p) + j); };
      term(0) = degree - q >= 2 ? history[q - 1].even() - term(2) : history[q - 1].even();
      if constexpr (degree - q >= 1) {
        term(1) = degree - q >= 3 ? history[q - 1].odd() - term(3) : history[q - 1].odd();
      }
    });
  }
}

template <int degree>
void variation_loop(Index width, const double* terms, double* sum) {
#pragma omp simd
  for (Index j = 0; j < width; ++j) {
    double size = sum[j];
    for (int p = 1; p <= degree; ++p) size += std::abs(terms[term_place(0, p) + j]);
    sum[j] = size;
  }
}

template <int degree>
void values_loop(Index width, const double* terms, double t, int count, const double* x,
                 double* u) {
  for (Index j = 0; j < width; j += predictor_lanes) {
    Polynomial by_power[degree + 1];
    constexpr int highest = std::min(degree, 3);
    load_powers<degree, 0, highest>(terms + j, by_power);
    const Polynomial poly = at_time<degree, highest>(by_power, t);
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
  unrolled<0, degree>([&](auto pass) {
    kernels.passes[pass] = Compiled<pass_loop<degree, pass>>::up_to_avx2(width);
  });
  kernels.faces = Compiled<faces_loop<degree, true>>::up_to_avx2(width);
  kernels.steady_faces = Compiled<faces_loop<degree, false>>::up_to_avx2(width);
  kernels.expand = Compiled<expand_loop<degree>>::up_to_avx2(width);
  kernels.add_variation = Compiled<variation_loop<degree>>::up_to_avx2(width);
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
