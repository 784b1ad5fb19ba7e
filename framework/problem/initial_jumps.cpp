#include "problem/initial_jumps.hpp"

#include "base/error.hpp"
#include "numerics/matrix.hpp"
#include "numerics/row_buffer.hpp"

namespace incell::engine {
namespace {

/// A comparison that changes and changes back within one of this many parts of a piece is missed.
constexpr int searched_parts = 16'384;
/// Data with more corners than this are noise on any mesh, and are only averaged.
constexpr int most_searched_corners = 200'000;
/// A difference below this part of the values is the round-off of two formulas that agree.
constexpr double least_jump = 1e-10;

/// Across a jump the difference lasts as the two points close in. In steep data it dwindles.
bool jumps_at(const Profile& profile, int size, double x, double near, double far,
              const State& scales) {
  const std::array points{x - far, x - near, x + near, x + far};
  RowBuffer values(size, points.size());
  profile(points.size(), points.data(), values);
  for (int k = 0; k < size; ++k) {
    const double* u = values[k];
    const double jump = std::abs(u[2] - u[1]);
    if (jump > least_jump * scales[k] && jump > std::abs(u[3] - u[0]) / 2) return true;
  }
  return false;
}

std::vector<double> jumps_in(const Piece& piece, int size, double from, double to,
                             const Mesh& mesh) {
  const auto parts = static_cast<int>(searched_parts * mesh.share_of_search);
  const double round_off = round_off_in_x(mesh);
  const double near = 2 * round_off, far = 1024 * near;
  from += 2 * far, to -= 2 * far;
  if (!piece.next_corner || from >= to) return {};
  const State scales = sampled_magnitudes(piece.profile, size, from, to);
  std::vector<double> jumps;
  double x = from;
  for (int part = 1, corners = 0; part <= parts; ++part) {
    const double end = std::lerp(from, to, static_cast<double>(part) / parts);
    while (x < end) {
      const std::optional<double> corner = piece.next_corner(Corners::jumps, x, end);
      if (!corner) break;
      if (++corners > most_searched_corners) return {};
      if (jumps_at(piece.profile, size, *corner, near, far, scales)) jumps.push_back(*corner);
      x = *corner + near;
    }
    x = std::max(x, end);
  }
  return jumps;
}

/// The middles of the transitions that are far thinner than a cell, but for those near `jumps`.
std::vector<double> thin_transitions(const Piece& piece, int size, double from, double to,
                                     const Mesh& mesh, const std::vector<double>& jumps) try {
  constexpr double least_height = 1e-3, thin = 1.0 / 16, held_part = 0.95, prominence = 10;
  constexpr int halvings = 30;
  const auto width_at = [&](double x) { return mesh.width(locate(mesh, x).cell); };
  from += width_at(from), to -= width_at(to);
  if (!piece.profile || from >= to) return {};
  const double first = mesh.place(from), last = mesh.place(to);
  const double cells = mesh.has_equal_cells() ? (to - from) / mesh.dx() : last - first;
  const auto parts = static_cast<Index>(std::min<double>(std::ceil(2 * cells), searched_parts));
  std::vector<double> x(parts + 1), found;
  for (Index j = 0; j <= parts; ++j) {
    const double part = static_cast<double>(j) / static_cast<double>(parts);
    x[j] = mesh.has_equal_cells() ? std::lerp(from, to, part)
                                  : mesh.x_at(std::lerp(first, last, part));
  }
  RowBuffer samples(size, parts + 1);
  piece.profile(parts + 1, x.data(), samples);
  const State scales = sampled_magnitudes(piece.profile, size, from, to);
  for (Index j = 2; j + 3 <= parts; ++j) {
    for (int k = 0; k < size; ++k) {
      const double* u = samples[k] + j;
      const double height = std::abs(u[1] - u[0]);
      const bool stands_out =
          height > least_height * scales[k] && height > std::abs(u[0] - u[-1]) &&
          height >= std::abs(u[2] - u[1]) &&
          height > prominence * std::max(std::abs(u[-1] - u[-2]), std::abs(u[3] - u[2]));
      if (!stands_out) continue;
      const auto at = [&](double place) {
        State values(size);
        piece.profile(1, &place, as_rows(values));
        return values[k];
      };
      double west = x[j - 1], east = x[j + 2];
      for (int n = 0; n < halvings; ++n) {
        const double middle = (west + east) / 2, value = at(middle);
        if (std::abs(value - u[-1]) < std::abs(value - u[2])) {
          west = middle;
        } else {
          east = middle;
        }
      }
      const double dx = width_at(west);
      const auto rise = [&](double reach) {
        return std::abs(at(west + reach * dx) - at(west - reach * dx));
      };
      const auto next = std::ranges::lower_bound(jumps, west - dx);
      const bool is_known = (next != jumps.end() && *next < west + dx) ||
                            (!found.empty() && west < found.back() + dx);
      if (!is_known && rise(thin) > held_part * std::max(rise(0.5), height)) found.push_back(west);
    }
  }
  return found;
} catch (const Error&) {
  // The averages refuse such data too, and say where they first go wrong.
  return {};
}

}  // namespace

void split_at_jumps(const Mesh& mesh, int size, std::vector<double>& breaks,
                    std::vector<Piece>& pieces) {
  std::vector<double> all_breaks;
  std::vector<Piece> all_pieces;
  for (std::size_t p = 0; p < pieces.size(); ++p) {
    const double from = p > 0 ? breaks[p - 1] : mesh.x_min;
    const double to = p < breaks.size() ? breaks[p] : mesh.x_max;
    std::vector<double> jumps = jumps_in(pieces[p], size, from, to, mesh);
    const std::vector<double> thin = thin_transitions(pieces[p], size, from, to, mesh, jumps);
    jumps.insert(jumps.end(), thin.begin(), thin.end());
    std::ranges::sort(jumps);
    if (p > 0) all_breaks.push_back(from);
    all_breaks.insert(all_breaks.end(), jumps.begin(), jumps.end());
    all_pieces.insert(all_pieces.end(), jumps.size() + 1, pieces[p]);
  }
  breaks = std::move(all_breaks);
  pieces = std::move(all_pieces);
}

}  // namespace incell::engine
