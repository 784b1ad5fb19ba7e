#include "scheme/tracking/strip.hpp"

#include <utility>

#include "scheme/line/stencil_kernels.hpp"
#include "scheme/tracking/cubic.hpp"
#include "scheme/tracking/ruler.hpp"

namespace incell::engine {
namespace {

/// A side is continued over this many cells, and is constant further out.
constexpr Index continued_cells = 6;
/// Data that bend by less than this part of a front's jump count as smooth beside it.
constexpr double slight_bend = 1e-3;
/// The cubic's fit needs cells whose widths are within this factor of the last whole one's.
constexpr double most_stretching = 1.3;

}  // namespace

void Strip::advance(Sweep& sweep, const Step& step, const Range& cells, ConstRows u,
                    const std::array<std::optional<Cut>, 2>& cuts) {
  const int unknowns = discretisation_.unknowns;
  const Line whole_line = Line::whole(discretisation_.mesh, discretisation_.periodic);
  cells_ = cells, whole_ = {0, cells.count};
  stepped_ = Range::between(cuts[0] ? -overhang : 0, cells.count + (cuts[1] ? overhang : 0));
  for (RowBuffer* rows : {&before_, &midway_, &after_})
    rows->reserve(unknowns, cells.count + 2 * lead);
  speeds_.reserve(1, stepped_.count);

  const Range read = whole_line.in_domain(cells.widened(sweep.reach()));
  copy_rows(unknowns, read.count, u.from(read.first - cells.first),
            before_.from(lead + read.first - cells.first));
  // A side that is continued past an end of the domain finds the last cell's bed there.
  for (const int k : discretisation_.steady) {
    double *row = before_[k], *first = row + lead + read.first - cells.first;
    std::fill(row, first, *first);
    std::fill(first + read.count, row + cells.count + 2 * lead, first[read.count - 1]);
  }
  Line line{Range::between(cuts[0] ? cells.first : read.first, cuts[1] ? cells.end() : read.end())};
  for (const Side side : both_sides) {
    const Index last = discretisation_.mesh.end_cell(side);
    line.has_end[index_of(side)] =
        whole_line.ends_at(side) && !cuts[index_of(side)] && cells.holds(last);
    const std::optional<Cut>& cut = cuts[index_of(side)];
    if (cut) continue_beyond(side, *cut, line.extent.count);
  }
  for (const Side side : both_sides) {
    if (!line.ends_at(side)) continue;
    const Index last = discretisation_.mesh.end_cell(side) - cells.first;
    discretisation_.boundary(side).fill_ghosts(before_.from(lead + last), stepped_.count);
  }
  take_step(sweep, step, line);
}

double Strip::width_beyond(Side side, Index offset) const {
  const Index last = side == Side::left ? cells_.first : cells_.end() - 1;
  const CellShapes& shapes = discretisation_.shapes;
  return shapes.width(last - inward_at(side) * offset) / shapes.width(last);
}

// A limited line in the balance variables, from three whole cells. The piece counts in proportion
// to its width, so nothing changes suddenly when the front crosses an edge.
void Strip::continue_beyond(Side side, const Cut& cut, Index whole_cells) {
  const System& system = discretisation_.system;
  const int unknowns = discretisation_.unknowns;
  const Index out = -inward_at(side);
  const Rows last = before_.from(lead + (side == Side::left ? 0 : cells_.count - 1));
  const auto whole = [&](Index depth) {
    return last.get(-out * std::min(depth, whole_cells - 1), unknowns);
  };
  const State edge = whole(0), first = discretisation_.balance_of(edge);
  // From the centre of one cell to that of the next outwards.
  const auto gap = [&](Index j) { return (width_beyond(side, j) + width_beyond(side, j + 1)) / 2; };
  const State second = discretisation_.balance_of(whole(1)), outer = 1 / gap(-1) * (first - second);
  const State inner =
      whole_cells > 2 ? 1 / gap(-2) * (second - discretisation_.balance_of(whole(2))) : outer;
  SideState& state = sides_[index_of(side)];
  state.roughness = magnitudes(outer, inner);
  state.is_smooth = continue_smoothly(side, cut, whole_cells);

  Index filled = state.is_smooth ? continued_cells : 0;
  if (!state.is_smooth) {
    State slope(unknowns);
    const State piece = discretisation_.balance_of(cut.mean) - first;
    const double apart = (1 + cut.width * width_beyond(side, 1)) / 2;
    for (int k = 0; k < unknowns && discretisation_.scheme.order > 1; ++k) {
      slope[k] =
          std::lerp(minmod(outer[k], inner[k]), minmod(outer[k], piece[k] / apart), cut.width);
    }
    const State departure = State(piece).add(-apart, slope);
    // Row 0 takes the last cell there and back, so that a constant stays one to the bit.
    RowBuffer &balance = midway_, &states = after_;
    std::array<double, continued_cells + 1> centres{};
    for (Index j = 0; j < continued_cells; ++j) centres[j + 1] = centres[j] + gap(j);
    for (int k = 0; k < unknowns; ++k) {
      const bool is_bed = holds(system.steady(), k) && !cut.hides_bed;
      balance[k][0] = first[k];
      for (Index j = 1; j <= continued_cells; ++j) {
        balance[k][j] =
            is_bed ? last[k][out * j] : first[k] + centres[j] * slope[k] + cut.width * departure[k];
      }
    }
    system.from_balance(continued_cells + 1, balance, states);
    for (int k = 0; k < unknowns; ++k) {
      for (Index j = continued_cells; j > 0; --j)
        states[k][j] = edge[k] + (states[k][j] - states[k][0]);
    }
    system.survey(continued_cells, states.from(1), speeds_[0]);
    for (; filled < continued_cells && std::isfinite(speeds_[0][filled]); ++filled) {
      last.set(out * (filled + 1), states.get(filled + 1));
    }
  }
  for (int k = 0; k < unknowns; ++k) {
    double* end = last[k] + out * filled;
    std::fill_n(out > 0 ? end + 1 : end - (lead - filled), lead - filled, *end);
  }
}

// At orders 3 and 5, a cubic in the unknowns. A plain extrapolation would feed on itself where
// waves leave the front, so it is fitted by least squares.
bool Strip::continue_smoothly(Side side, const Cut& cut, Index whole_cells) {
  const int unknowns = discretisation_.unknowns;
  if (discretisation_.scheme.order <= 2 || cut.hides_bed || whole_cells < Cubic::cells)
    return false;
  const Index out = -inward_at(side);
  const Rows last = before_.from(lead + (side == Side::left ? 0 : cells_.count - 1));
  for (const int k : discretisation_.moving) {
    for (Index depth = stencil_reach; depth + stencil_reach < Cubic::cells; ++depth) {
      const double* u = last[k] - out * depth;
      if (roughness_of(u) == 1 &&
          std::abs(u[-1] - 2 * u[0] + u[1]) > slight_bend * std::abs(cut.jump[k]))
        return false;
    }
  }
  for (Index j = 1 - Cubic::cells; j <= 1; ++j) {
    const double width = width_beyond(side, j);
    if (std::max(width, 1 / width) > most_stretching) return false;
  }
  // Here x runs outwards from the last whole cell's edge.
  const double piece = cut.width * width_beyond(side, 1);
  std::array<CellPiece, Cubic::cells + 1> pieces{CellPiece{0, piece, cut.mean}};
  for (Index depth = 0; depth < Cubic::cells; ++depth) {
    const double x = pieces[depth].west;
    pieces[depth + 1] = {x - width_beyond(side, -depth), x, last.get(-out * depth, unknowns)};
  }
  const Cubic fit = Cubic::fitted(piece, pieces);
  RowBuffer& states = after_;
  double x = 0;
  for (Index j = 0; j < continued_cells; ++j) {
    const double from = std::exchange(x, x + width_beyond(side, j + 1));
    const State u = fit.mean(from, x).add(j == 0 ? cut.width : 0, cut.mean - fit.mean(0, piece));
    states.set(j, discretisation_.with_steady_of(u, last.get(out * (j + 1), unknowns)));
  }
  if (!discretisation_.admits(continued_cells, states, speeds_[0])) return false;
  for (Index j = 0; j < continued_cells; ++j) last.set(out * (j + 1), states.get(j));
  return true;
}

void Strip::take_step(Sweep& sweep, const Step& step, const Line& line) {
  const int unknowns = discretisation_.unknowns;
  const CellShapes& shapes = discretisation_.shapes;
  const Index first = lead + stepped_.first;
  Block block{{cells_.first + stepped_.first, stepped_.count},
              before_.from(first),
              midway_.from(first),
              speeds_[0]};
  const Range read = Range{first, stepped_.count}.widened(sweep.reach());
  bool is_constant = !discretisation_.has_source && !shapes.are_radial() &&
                     line.has_end == std::array{false, false};
  for (int k = 0; k < unknowns && is_constant; ++k)
    is_constant = is_uniform(read.count, before_[k] + read.first);
  report_ = {.gain = State(unknowns), .ends = {}, .fallbacks = {}};
  if (is_constant) {
    copy_rows(unknowns, stepped_.count, block.u, after_.from(first));
    for (SideState& side : sides_) {
      side.inflow = {before_.get(lead), State(unknowns)};
      side.gain = {State(unknowns), State(unknowns)}, side.is_smooth = false;
    }
    return;
  }

  if (sides_[0].is_smooth || sides_[1].is_smooth)
    sweep.advance({step.time, step.dt / 2, step.ratio / 2}, line, block);
  block.next = after_.from(first);
  report_.was_troubled = sweep.advance_safely(step, line, block);
  report_.hidden_speed = sweep.hidden_speed();
  sweep.count_fallbacks(report_.fallbacks);
  sweep.count_remedies(report_.fallbacks);
  for (const Side side : both_sides) {
    const Index last = side == Side::left ? cells_.first : cells_.end() - 1;
    const bool is_cut = block.cells.holds(last - inward_at(side));
    SideState& state = sides_[index_of(side)];
    state.inflow = sweep.inflow(last, side);
    const auto gain = [&](Index cell) {
      return discretisation_.has_source && is_cut ? sweep.gain(cell).get(0, unknowns)
                                                  : State(unknowns);
    };
    // A break on an end of the domain has no cell beyond it.
    const bool is_last = !discretisation_.periodic && last == discretisation_.mesh.end_cell(side);
    const Index outer = is_last ? last : last - inward_at(side);
    const double apart = (shapes.volume(outer) + shapes.volume(outer + inward_at(side))) / 2;
    state.gain = {gain(outer),
                  inward_at(side) / apart * (gain(outer + inward_at(side)) - gain(outer)),
                  static_cast<double>(outer - cells_.first) + 0.5};
    report_.ends[index_of(side)] = sweep.end(side);
  }
  for (Index j = 0; j < cells_.count && discretisation_.has_source; ++j)
    report_.gain.add(shapes.volume(cells_.first + j), sweep.gain(cells_.first).get(j, unknowns));
}

State Strip::mean(Side side, const RowBuffer& rows, double from, double to) const {
  // A place on an edge belongs to the cell on the strip's side.
  const double middle = (from + to) / 2;
  const auto nearest =
      static_cast<Index>(side == Side::left ? std::floor(middle) : std::ceil(middle) - 1);
  const Index cell = std::clamp(nearest, stepped_.first + 1, stepped_.end() - 2);
  const double offset = middle - (static_cast<double>(cell) + 0.5);
  const State before = rows.get(lead + cell - 1), own = rows.get(lead + cell),
              after = rows.get(lead + cell + 1);
  if (discretisation_.scheme.order == 1 || (before == own && own == after)) return own;

  const CellShapes& shapes = discretisation_.shapes;
  const Index in_mesh = cells_.first + cell;
  State u = own;
  if (is_smooth(side)) {
    const double spread = offset * offset + ((to - from) * (to - from) - 1) / 12;
    if (shapes.are_plain()) {
      u.add(offset / 2, after - before).add(spread / 2, (after - own) - (own - before));
    } else {
      const auto beside = [&](Index way) {
        return shapes.width(in_mesh + way) / shapes.width(in_mesh);
      };
      const ThreeCellParabola<State> parabola(beside(-1), own - before, beside(1), after - own);
      u.add(offset, parabola.linear).add(spread, parabola.square);
    }
  } else {
    const State centre = discretisation_.balance_of(own);
    State shifted =
        State(centre).add(std::abs(offset) / shapes.distance(in_mesh, offset < 0 ? -1 : 1),
                          discretisation_.balance_of(offset < 0 ? before : after) - centre);
    // Both sides of a front must see one bed, which has the cell's mean.
    const Ruler ruler(discretisation_, cells_.first);
    for (const int k : discretisation_.steady)
      shifted[k] =
          ruler.mean_of_part(before_[k] + lead + cell, static_cast<double>(cell), from, to);
    u += discretisation_.state_of(shifted) - discretisation_.state_of(centre);
  }
  return discretisation_.admits(u) ? u : own;
}

State Strip::at(Side side, double x, double time) const {
  const State start = mean(side, before_, x, x);
  if (time == 0 || discretisation_.scheme.order == 1) return start;
  const State change = mean(side, after_, x, x) - start;
  State u = State(start).add(time, change);
  if (is_smooth(side))
    u.add(4 * time * (1 - time), (mean(side, midway_, x, x) - start).add(-0.5, change));
  return discretisation_.admits(u) ? u : start;
}

State Strip::move_cut(Side side, double inner, double width, State& held) {
  const bool left = side == Side::left;
  const auto was = static_cast<Index>(edge(side)), is = static_cast<Index>(inner);
  held = State(discretisation_.unknowns);
  for (Index j = std::min(was, is); j < std::max(was, is); ++j)
    held.add(((is > was) == left ? -1 : 1) * discretisation_.shapes.volume(cells_.first + j),
             after_.get(lead + j));
  whole_ = left ? Range{is, whole_.end() - is} : Range{whole_.first, is - whole_.first};
  return left ? mean(side, after_, inner - width, inner) : mean(side, after_, inner, inner + width);
}

void Strip::deposit(Side side, double cells, const State& amount, Cut& cut) {
  cells = std::min(cells, cut.width + static_cast<double>(whole_.count));
  const int inward = inward_at(side);
  Index cell = side == Side::left ? whole_.first : whole_.end() - 1;
  const Ruler ruler(discretisation_, cells_.first + cell + (side == Side::left ? 0 : 1));
  double volume = cells;
  if (!discretisation_.shapes.are_plain()) {
    volume = std::abs(ruler.volume(-inward * cut.width, 0));
    for (Index j = 0; static_cast<double>(j) < cells - cut.width; ++j) {
      volume += std::min(cells - cut.width - static_cast<double>(j), 1.0) *
                discretisation_.shapes.volume(cells_.first + cell + inward * j);
    }
  }

  cut.mean.add(1 / volume, amount);
  for (double rest = cells - cut.width; rest > 0 && whole_.holds(cell); --rest, cell += inward) {
    after_.set(lead + cell, after_.get(lead + cell).add(std::min(rest, 1.0) / volume, amount));
  }
}

bool Strip::is_sound() {
  return whole_.count > 0 &&
         discretisation_.admits(whole_.count, after_.from(lead + whole_.first), speeds_[0]);
}

}  // namespace incell::engine
