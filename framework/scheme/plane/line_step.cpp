#include "scheme/plane/line_step.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "scheme/source/block_sum.hpp"

namespace incell::engine {
namespace {

/// The carried velocity of a cell depends on the line kernel's results this far away, and a remedy
/// on trouble this much farther.
constexpr Index carried_reach = 2, trouble_reach = Sweep::remedies + carried_reach + 1;
/// Room on each side of a line for ghost cells, and for loops that run to a whole vector.
constexpr Index line_margin = 2 * ghost_cells;

/// The rows of `carried_`; each kind has one for every stream.
enum CarriedRow { velocity_rows, edge_rows, carried_kinds = 9 };

}  // namespace

LineStep::LineStep(Direction& direction, const Range& own)
    : direction_(direction),
      discretisation_(direction.discretisation),
      own_(own),
      unknowns_(discretisation_.unknowns),
      streams_(static_cast<int>(direction.layout.streams.size())),
      block_length_(unknowns_ <= 3 ? 504 : 248),
      sweep_(discretisation_, block_length_),
      reach_(std::min(sweep_.reach() + trouble_reach + 1, ghost_cells)),
      origin_(own.first - line_margin),
      line_(direction.line),
      news_(unknowns_ + streams_) {
  sweep_.correction().weigh(oblique_.scalars(), [this](const Layer& layer) {
    return oblique_.weight(layer, rows_of(now_), rows_of(carried_));
  });
  const Index length = own.count + 2 * line_margin;
  for (RowBuffer* rows : {&now_, &next_, &unheated_, &gain_, &on_edges_, &cross_flux_})
    rows->reserve(unknowns_, length);
  speeds_.reserve(1, length);
  carried_.reserve(carried_kinds * streams_, length);
  for (const Stream& stream : direction.layout.streams) {
    for (const Stream::Part& part : stream.parts) {
      if (part.energy >= 0) energies_ |= only(part.energy);
    }
  }
  const Declaration& declaration = direction.layout.declaration;
  for (int k = 0; k < declaration.unknowns; ++k) {
    if (std::ranges::any_of(declaration.conserved, [&](const State& w) { return w[k] != 0; }))
      counted_.push_back(k);
  }
}

SweepNews::SweepNews(int unknowns) : source(static_cast<std::size_t>(unknowns)) {
  for (Entered& end : ends) end.rates = source;
}

void SweepNews::clear() {
  fastest = 0;
  fallbacks.clear();
  failure.reset();
  for (ExactSum& sum : source) sum.clear();
  for (Entered& end : ends) {
    for (ExactSum& sum : end.rates) sum.clear();
    end.unused = 0, end.lacks_flux = false;
  }
}

StreamRows LineStep::stream_rows(int stream) {
  const Rows rows = rows_of(carried_);
  const auto row = [&](int kind) { return rows[kind * streams_ + stream]; };
  const std::vector<Stream::Part>& parts = direction_.layout.streams[stream].parts;
  const bool is_pure = parts.size() == 1;
  return {.mass = is_pure ? rows_of(now_)[parts[0].mass] : row(2),
          .per_mass = row(3),
          .velocity = row(velocity_rows),
          .flux = row(4),
          .slope = row(5),
          .at_edge = row(edge_rows),
          .next_mass = is_pure ? rows_of(next_)[parts[0].mass] : row(6),
          .next_velocity = row(7),
          .heat = row(8)};
}

bool LineStep::holds_end(Side side) const {
  return line_.ends_at(side) && own_.holds(discretisation_.mesh.end_cell(side));
}

void LineStep::advance(const Step& step, const LineCells& cells, std::span<const Range> runs) {
  const Range all{0, discretisation_.mesh.cells};
  const bool is_shared = own_.count < all.count;
  Index reduced_to = origin_;
  for (const Range& run : runs) {
    const Range near =
        is_shared ? line_.in_domain(run.widened(reach_)) : run.widened(reach_).within(all);
    reduce(cells, Range::between(std::max(near.first, reduced_to), near.end()));
    reduced_to = near.end();
  }
  const ActiveLine active(discretisation_.mesh, direction_.position(cells.number),
                          is_shared ? line_.in_domain(own_.widened(reach_)) : all, cells.parameters,
                          rows_of(carried_));
  fill_ghosts(step, cells);

  const auto step_runs = [&](bool safely) {
    hidden_speed_ = fastest_ = 0, ends_ = {};
    fallbacks_.clear();
    return std::ranges::all_of(
        runs, [&](const Range& run) { return step_cells(step, cells, run, safely); });
  };
  if (!step_runs(false) && !step_runs(true)) return note_failure(step, cells, runs);

  for (const Range& run : runs) lift(cells, run);
  close_ends(step, cells);
  news_.fastest = std::max({news_.fastest, fastest_, hidden_speed_});
  if (cells.number < 0 || cells.number >= direction_.plane.axes[1 - direction_.axis].cells) return;
  for (const auto& [kind, count] : fallbacks_) news_.fallbacks[kind] += count;
  for (int k = 0; k < unknowns_ && discretisation_.has_source; ++k) {
    const int unknown = direction_.frame.along[k];
    if (std::ranges::count(counted_, unknown) == 0) continue;
    for (const Range& run : runs)
      add_block(run.count, rows_of(gain_)[k] + run.first, news_.source[unknown]);
  }
}

void LineStep::reduce(const LineCells& cells, const Range& range) {
  const Rows now = rows_of(now_).from(range.first);
  const ConstRows u = cells.u.from(range.first);
  for (int k = 0; k < unknowns_; ++k)
    kernels_.copy(range.count, u[direction_.frame.along[k]], now[k]);
  for (int s = 0; s < streams_; ++s) {
    const std::vector<Stream::Part>& parts = direction_.layout.streams[s].parts;
    const StreamRows rows = stream_rows(s).from(range.first);
    for (std::size_t p = 1; p < parts.size(); ++p) {
      kernels_.add(range.count, p == 1 ? now[parts[0].mass] : rows.mass, 1, now[parts[p].mass],
                   rows.mass);
    }
    kernels_.find_velocity(range.count, u[direction_.frame.cross_momenta[s]], rows);
    for (const Stream::Part& part : parts) {
      if (part.energy < 0) continue;
      kernels_.add_kinetic(range.count, now[part.energy], -1, now[part.mass], rows.velocity,
                           now[part.energy]);
    }
  }
}

void LineStep::fill_ghosts(const Step& step, const LineCells& cells) {
  const Index count = discretisation_.mesh.cells;
  const Rows now = rows_of(now_);
  if (discretisation_.periodic && own_.count == count) {
    // Outwards, so that a line shorter than its ghosts repeats.
    const auto wrap = [&](double* row) {
      if (count < ghost_cells) {
        for (Index j = 0; j < ghost_cells; ++j)
          row[-1 - j] = row[count - 1 - j], row[count + j] = row[j];
        return;
      }
      std::copy_n(row + count - ghost_cells, ghost_cells, row - ghost_cells);
      std::copy_n(row, ghost_cells, row + count);
    };
    for (int k = 0; k < unknowns_; ++k) wrap(now[k]);
    for (int s = 0; s < streams_; ++s) wrap(stream_rows(s).velocity), wrap(stream_rows(s).per_mass);
  }
  for (const Side side : both_sides) {
    if (!holds_end(side)) continue;
    BoundaryCondition& end = direction_.end(cells.number, side);
    line_.conditions[index_of(side)] = &end;
    const Index last = discretisation_.mesh.end_cell(side);
    if (direction_.is_open(side)) {
      const State outside = cells.u.get(last - inward_at(side), unknowns_ + streams_);
      end.set_outside(reduced(direction_.layout, direction_.axis, outside).along, step.time);
    }
    end.fill_ghosts(now.from(last), own_.count);
  }
}

// False if a cell turned inadmissible.
bool LineStep::step_cells(const Step& step, const LineCells& cells, const Range& run, bool safely) {
  // Trouble beyond this rank's cells, or beyond a periodic end, bears on them too.
  const bool is_shared = own_.count < discretisation_.mesh.cells;
  const Range wide = safely || is_shared ? line_.in_domain(run.widened(trouble_reach)) : run;
  sweep_blocks(step, Range::between(wide.first, run.first), safely, false);
  sweep_blocks(step, Range::between(run.end(), wide.end()), safely, false);
  sweep_blocks(step, run, safely, true);
  const bool changes_more = energies_ != 0 || direction_.model.cross_flux;
  if (!safely && changes_more && !admits(wide)) return false;

  const Rows next = rows_of(next_).from(wide.first);
  if (safely) copy_rows(unknowns_, wide.count, next, unheated_);
  carry(step, cells, wide, false);
  if (changes_more)
    discretisation_.system.survey(wide.count, next, rows_of(speeds_)[0] + wide.first);
  if (wide.count > run.count && !admits(wide) && !safely) return false;
  if (safely && changes_more && !admits(wide)) {
    copy_rows(unknowns_, wide.count, unheated_, next);
    carry(step, cells, wide, true);
    discretisation_.system.survey(wide.count, next, rows_of(speeds_)[0] + wide.first);
  }
  const double fastest =
      discretisation_.kernels.largest(run.count, rows_of(speeds_)[0] + run.first);
  fastest_ = std::max(fastest_, fastest);
  return std::isfinite(fastest);
}

bool LineStep::admits(const Range& range) {
  return std::isfinite(
      discretisation_.kernels.largest(range.count, rows_of(speeds_)[0] + range.first));
}

void LineStep::sweep_blocks(const Step& step, const Range& range, bool safely, bool counts) {
  const Index blocks = (range.count + block_length_ - 1) / block_length_;
  const Index length =
      blocks > 1 ? round_up((range.count + blocks - 1) / blocks, widest_lanes) : range.count;
  for (Index first = range.first; first < range.end(); first += length) {
    const Range cells = Range{first, length}.within(range);
    const Block block{cells, rows_of(now_).from(first), rows_of(next_).from(first),
                      rows_of(speeds_)[0] + first};
    if (safely) {
      sweep_.advance_safely(step, line_, block);
    } else {
      sweep_.advance(step, line_, block);
    }
    note_fluxes(cells);
    if (!counts) continue;
    sweep_.count_fallbacks(fallbacks_);
    if (safely) sweep_.count_remedies(fallbacks_);
    hidden_speed_ = std::max(hidden_speed_, sweep_.hidden_speed());
    for (const Side side : both_sides) {
      if (sweep_.end(side)) ends_[index_of(side)] = sweep_.end(side);
    }
    if (discretisation_.has_source)
      copy_rows(unknowns_, cells.count, sweep_.gain(first), rows_of(gain_).from(first));
  }
}

// An edge's mass flux is the momentum beside it, less the fluctuation that goes to that side.
void LineStep::note_fluxes(const Range& block) {
  const auto [west, east, plus, minus] = sweep_.edges(block.first);
  const bool ends = line_.ends_at(Side::right) && block.end() == discretisation_.mesh.cells;
  for (int s = 0; s < streams_; ++s) {
    const Stream& stream = direction_.layout.streams[s];
    double* flux = stream_rows(s).flux + block.first;
    const double* from = west[stream.momentum];
    double last = east[stream.momentum][block.count];
    for (const Stream::Part& part : stream.parts) {
      kernels_.add(block.count + 1, std::exchange(from, flux), -1, plus[part.mass], flux);
      last += minus[part.mass][block.count];
    }
    if (ends) flux[block.count] = last;
  }
  if (!direction_.model.cross_flux) return;
  const Rows states = rows_of(on_edges_).from(block.first);
  const double* flux = stream_rows(0).flux + block.first;
  for (int k = 0; k < unknowns_; ++k) {
    for (Index j = 0; j <= block.count; ++j) states[k][j] = flux[j] > 0 ? east[k][j] : west[k][j];
  }
  for (int s = 0; s < streams_; ++s) {
    kernels_.copy(block.count + 1, stream_rows(s).flux + block.first,
                  states[direction_.layout.streams[s].momentum]);
  }
}

// A slope in the velocity holds kinetic energy, which a cold cell cannot pay for. `flattens` takes
// it from the cells that the last survey refused.
void LineStep::carry(const Step& step, const LineCells& cells, const Range& range, bool flattens) {
  const Rows next = rows_of(next_).from(range.first);
  for (int s = 0; s < streams_; ++s) {
    const std::vector<Stream::Part>& parts = direction_.layout.streams[s].parts;
    const StreamRows all = stream_rows(s), rows = all.from(range.first);
    for (const Side side : both_sides) {
      const Index last = discretisation_.mesh.end_cell(side), beyond = last - inward_at(side);
      if (!holds_end(side) || !range.holds(last)) continue;
      double velocity = all.velocity[last];
      const BoundaryKind kind = discretisation_.problem.boundary(side).kind;
      if (kind != BoundaryKind::wall && kind != BoundaryKind::uniform &&
          inward_at(side) * all.flux[std::max(last, beyond)] > 0) {
        const State outside = cells.u.get(beyond, unknowns_ + streams_);
        velocity = direction_.entering_velocity(
            side, s, ends_[index_of(side)]->inside,
            reduced(direction_.layout, direction_.axis, outside).across[s],
            step.time + step.dt / 2);
      }
      all.velocity[beyond] = all.velocity[beyond - inward_at(side)] = velocity;
    }
    if (discretisation_.scheme.order > 1) {
      discretisation_.kernels.slopes(1, range.count + 2, {rows.velocity - 1, 0},
                                     discretisation_.scheme.alpha, {rows.slope - 1, 0});
    }
    for (Index j = 0; j < range.count && flattens; ++j) {
      if (!std::isfinite(rows_of(speeds_)[0][range.first + j])) rows.slope[j] = 0;
    }
    for (std::size_t p = 1; p < parts.size(); ++p) {
      kernels_.add(range.count, p == 1 ? next[parts[0].mass] : rows.next_mass, 1,
                   next[parts[p].mass], rows.next_mass);
    }
    kernels_.upwind(range.count + 1, step.ratio, rows);
    (parts[0].energy < 0 ? kernels_.mix : kernels_.mix_and_heat)(range.count, step.ratio, rows);
    for (const Stream::Part& part : parts) {
      if (part.energy >= 0)
        kernels_.add_heat(range.count, next[part.mass], rows.heat, next[part.energy]);
    }
  }
  if (direction_.model.cross_flux) add_cross_flux(step, range);
}

void LineStep::add_cross_flux(const Step& step, const Range& range) {
  const Rows flux = rows_of(cross_flux_).from(range.first), next = rows_of(next_).from(range.first);
  direction_.model.cross_flux(range.count + 1, rows_of(on_edges_).from(range.first),
                              {stream_rows(0).at_edge + range.first, ConstRows(carried_).stride},
                              flux);
  discretisation_.kernels.combine(unknowns_, range.count, next, step.ratio, flux, flux.from(1),
                                  next);
}

void LineStep::lift(const LineCells& cells, const Range& run) {
  const ConstRows now = rows_of(now_).from(run.first), next = rows_of(next_).from(run.first);
  const ConstRows before = cells.u.from(run.first);
  const Rows after = cells.next.from(run.first);
  const std::vector<int>& along = direction_.frame.along;
  for (const int k : discretisation_.moving) {
    if (holds(energies_, k)) {
      kernels_.add_change(run.count, before[along[k]], now[k], next[k], after[along[k]]);
    } else {
      kernels_.copy(run.count, next[k], after[along[k]]);
    }
  }
  for (int s = 0; s < streams_; ++s) {
    const StreamRows rows = stream_rows(s).from(run.first);
    const int momentum = direction_.frame.cross_momenta[s];
    kernels_.find_momentum(run.count, rows, before[momentum], after[momentum]);
    for (const Stream::Part& part : direction_.layout.streams[s].parts) {
      if (part.energy < 0) continue;
      kernels_.add_kinetic_change(run.count, now[part.mass], next[part.mass], rows,
                                  after[along[part.energy]]);
    }
  }
}

// Steps the states outside, and notes what came in.
void LineStep::close_ends(const Step& step, const LineCells& cells) {
  const PlaneLayout& layout = direction_.layout;
  const int axis = direction_.axis;
  for (const Side side : both_sides) {
    const std::optional<EndEntry>& entry = ends_[index_of(side)];
    if (!entry) continue;
    const Index last = discretisation_.mesh.end_cell(side), beyond = last - inward_at(side);
    if (direction_.is_open(side)) {
      const State before = cells.u.get(beyond, unknowns_ + streams_);
      LineState outside = reduced(layout, axis, before);
      const State after = direction_.end(cells.number, side).outside_after(step);
      const bool is_same = std::exchange(outside.along, after) == after;
      cells.next.set(beyond, is_same ? before : lifted(layout, axis, outside));
    }
    if (cells.number < 0 || cells.number >= direction_.plane.axes[1 - axis].cells) continue;

    State along = discretisation_.inflow(side, entry->inside, entry->flow.fluctuation);
    State rate(unknowns_ + streams_);
    const Index edge = std::max(last, beyond);
    for (int s = 0; s < streams_; ++s) {
      const StreamRows rows = stream_rows(s);
      const double v = rows.at_edge[edge], pushed = inward_at(side) * rows.flux[edge] * v;
      rate[direction_.frame.cross_momenta[s]] = pushed;
      for (const Stream::Part& part : layout.streams[s].parts) {
        if (part.energy >= 0)
          along[part.energy] +=
              rows_of(next_)[part.mass][last] / rows.next_mass[last] * pushed * v / 2;
      }
    }
    if (direction_.model.cross_flux) along.add(inward_at(side), cross_flux_.get(edge - origin_));
    for (int k = 0; k < unknowns_; ++k) rate[direction_.frame.along[k]] = along[k];
    SweepNews::Entered& entered = news_.ends[index_of(side)];
    for (const int k : counted_) entered.rates[k].add(rate[k]);
    entered.unused |= entry->flow.unused;
    entered.lacks_flux = entered.lacks_flux || entry->flow.lacks_flux;
  }
}

void LineStep::note_failure(const Step& step, const LineCells& cells, std::span<const Range> runs) {
  if (news_.failure && news_.failure->line < cells.number) return;
  for (const Range& run : runs) {
    for (Index cell = run.first; cell < run.end(); ++cell) {
      if (std::isfinite(rows_of(speeds_)[0][cell])) continue;
      news_.failure = {cells.number, cell, next_.get(cell - origin_)};
      for (const Side side : both_sides) {
        const Index last = discretisation_.mesh.end_cell(side);
        if (!holds_end(side) || std::abs(cell - last) > 1 || news_.failure->cause) continue;
        news_.failure->cause =
            direction_.end(cells.number, side).fault(now_.get(last - origin_), step.time + step.dt);
      }
      return;
    }
  }
}

}  // namespace incell::engine
