// How the fronts of a cluster move. cluster_cells.cpp has what that does to the cells.
#include "scheme/tracking/cluster.hpp"

#include <numbers>

#include "scheme/line/source.hpp"

namespace incell::engine {
namespace {

/// Fronts that are this many cells apart have met.
constexpr double touching = 1e-9;
/// A strip knows the state up to this many cells from where a front began.
constexpr double furthest_move = 1.5;

Side opposite(Side side) { return side == Side::left ? Side::right : Side::left; }

}  // namespace

Cluster::Cluster(const Context& context, std::span<const Front> fronts,
                 std::array<Strip*, 2> strips, bool holds_new_fans)
    : context_(context),
      discretisation_(context.discretisation),
      origin_(fronts.front().cell),
      holds_new_fans_(holds_new_fans),
      roughness_(discretisation_.unknowns),
      transfers_(discretisation_.unknowns) {
  const auto add_end = [&](Side side, Index edge, const State& inside) {
    movers_.push_back({.front = {.left = inside, .right = inside},
                       .x = static_cast<double>(edge - origin_),
                       .end = side});
  };
  movers_.reserve(fronts.size() + 2);
  if (strips[0] == nullptr) add_end(Side::left, 0, fronts.front().left);
  for (const Front& front : fronts) {
    movers_.push_back(
        {.front = front, .x = static_cast<double>(front.cell - origin_) + front.fraction});
    if (front.is_step) steps_.push_back(movers_.back());
  }
  if (strips[1] == nullptr) add_end(Side::right, discretisation_.mesh.cells, fronts.back().right);

  volumes_.resize(movers_.size() + 1, {.amount = State(discretisation_.unknowns)});
  for (std::size_t v = 1; v < movers_.size(); ++v) {
    volumes_[v] = volume_between(movers_[v - 1], movers_[v]);
    const State change = movers_[v].front.left - movers_[v - 1].front.right;
    for (const int k : discretisation_.steady)
      roughness_[k] = std::max(roughness_[k], std::abs(change[k]));
  }
  for (const Side side : both_sides) {
    Strip* strip = strips[index_of(side)];
    if (strip == nullptr) continue;
    const bool left = side == Side::left;
    const Mover& mover = left ? movers_.front() : movers_.back();
    const double edge = static_cast<double>(mover.front.cell - origin_) +
                        (left ? std::floor(mover.front.fraction) : std::ceil(mover.front.fraction));
    const Side near = opposite(side);
    const double to_edge = ruler_.volume(0, edge);
    Volume& volume = left ? volumes_.front() : volumes_.back();
    volume = {.strip = strip,
              .side = near,
              .shift = strip->edge(near) - edge,
              .gain = strip->gain(near),
              .amount = (std::abs(ruler_.volume(edge, mover.x)) *
                         (left ? mover.front.left : mover.front.right)),
              .exposure = left ? -to_edge : to_edge,
              .moment = (left ? -to_edge : to_edge) * to_edge / 2};
    const double way = inward_at(side);
    volume.amount.add(way * context.step.ratio * ruler_.area(edge, edge),
                      whole_flux(volume, side, way * strip->inflow(near).fluctuation));
    volume.gain.x = ruler_.volume(0, volume.gain.x - volume.shift);
    roughness_ = magnitudes(roughness_, strip->roughness(near));
  }
}

Volume Cluster::narrow_volume(const State& state, double x, double time) const {
  const State none(discretisation_.unknowns);
  Volume volume{.state = state, .gain = {none, none}, .amount = none, .since = time};
  if (!discretisation_.has_source) return volume;
  SourceStep source(discretisation_);
  const auto within = [&](double cell) {
    const auto last = static_cast<double>(discretisation_.mesh.cells - 1 - origin_);
    return discretisation_.periodic ? cell : std::clamp(cell, static_cast<double>(-origin_), last);
  };
  const auto gain_in = [&](double cell) {
    *source.positions(1) = discretisation_.mesh.centre(
        wrapped(origin_ + static_cast<Index>(cell), discretisation_.mesh.cells));
    State after = state;
    source.complete(1, as_rows(state), context_.step.time, context_.step.dt, as_rows(after));
    return after - state;
  };
  // The line through the two cell centres that are nearest.
  const double east = within(within(std::floor(x - 0.5)) + 1), west = within(east - 1);
  const State first = gain_in(west);
  const State slope =
      east > west ? 1 / ruler_.volume(west + 0.5, east + 0.5) * (gain_in(east) - first) : none;
  volume.gain = {State(first).add(ruler_.volume(west + 0.5, x), slope), slope, ruler_.volume(0, x)};
  return volume;
}

Volume Cluster::volume_between(const Mover& west, const Mover& east) const {
  const double width = ruler_.volume(west.x, east.x),
               first_edge = std::min(std::floor(west.x) + 1, east.x);
  if (const auto& fan = west.front.profile) {
    const State mean = fan->mean(0, 1);
    const double last_edge = std::max(std::ceil(east.x) - 1, west.x);
    const double first = ruler_.length(west.x, first_edge), last = ruler_.length(last_edge, east.x);
    State departure = first / (first + last) * (west.front.right - fan->mean(0, first / width));
    departure.add(last / (first + last), east.front.left - fan->mean(1 - last / width, 1));
    departure = discretisation_.with_steady_replaced(departure, State(mean.size()));
    Volume volume = narrow_volume(mean + departure, (west.x + east.x) / 2, 0);
    volume.amount = width * volume.state;
    volume.fan = fan, volume.state = departure;
    return volume;
  }
  std::vector<CellPiece> pieces;
  for (double from = west.x, to = first_edge; from < east.x;
       from = to, to = std::min(to + 1, east.x)) {
    const bool is_whole = to - from == 1;
    // A front on the edge before a piece knows nothing of it.
    const bool is_wests = !west.end && west.front.cell == origin_ + static_cast<Index>(from);
    pieces.push_back({from, to,
                      is_whole   ? context_.cell(origin_ + static_cast<Index>(from))
                      : is_wests ? west.front.right
                                 : east.front.left});
  }
  // About the first piece, so that a constant stays one, and so does a state of rest.
  const State first = pieces.empty() ? west.front.right : pieces.front().mean;
  State state = first, amount(first.size());
  for (const CellPiece& piece : pieces) state.add(volume_of(piece) / width, piece.mean - first);
  const State level = state, start = discretisation_.with_steady_of(first, level);
  state = start;
  for (const CellPiece& piece : pieces) {
    state.add(volume_of(piece) / width, discretisation_.with_steady_of(piece.mean, level) - start);
    amount.add(volume_of(piece), piece.mean);
  }
  Volume volume =
      narrow_volume(discretisation_.admits(state) ? state : level, (west.x + east.x) / 2, 0);
  volume.amount = amount;
  return volume;
}

// The state from which a volume counts the integrals of A du at that end.
State Cluster::reference(const Volume& volume, Side end) const {
  if (volume.strip != nullptr) return volume.strip->inflow(volume.side).face;
  if (!volume.fan) return volume.state;
  return volume.state + (end == Side::left ? volume.fan->wave.left : volume.fan->wave.right);
}

State Cluster::whole_flux(const Volume& volume, Side end, const State& flux) const {
  if (!discretisation_.shapes.are_radial()) return flux;
  const State u = reference(volume, end);
  return u.size() == 0 ? flux : flux + discretisation_.spreading(u);
}

State Cluster::beside(const Volume& volume, Side end, double x, double time) const {
  if (volume.strip != nullptr) return volume.strip->at(volume.side, x + volume.shift, time);
  const State u = reference(volume, end).add(time - volume.since, volume.gain.value);
  return volume.fan ? u : on_bed(u, x, x, false);
}

State Cluster::link(const Volume& volume, Side end, const State& u) const {
  const State from = reference(volume, end);
  State integral(u.size());
  if (from != u)
    discretisation_.system.smooth_integral(1, as_rows(from), as_rows(u), as_rows(integral));
  return integral;
}

// Between the volumes round these movers. At an end of the domain, both states are the inner one.
Meeting Cluster::meeting(std::size_t first, std::size_t last, double x, double time) const {
  Meeting at{.left = {}, .right = {}, .roughness = roughness_};
  const Index cells = discretisation_.mesh.cells,
              cell = origin_ + static_cast<Index>(std::floor(x));
  at.cell = discretisation_.periodic ? wrapped(cell, cells) : std::clamp<Index>(cell, 0, cells - 1);
  if (movers_[first].end != Side::left) at.left = beside(volumes_[first], Side::right, x, time);
  at.right =
      movers_[last].end == Side::right ? at.left : beside(volumes_[last + 1], Side::left, x, time);
  if (movers_[first].end == Side::left) at.left = at.right;
  return at;
}

double Cluster::place(const Mover& mover, double time) const {
  return ruler_.moved(mover.x, context_.step.ratio * mover.front.speed * (time - mover.since));
}

void Cluster::note_speed(double speed, double x) {
  fastest_ = std::max(fastest_, std::abs(speed));
  paced_ = std::max(paced_, std::abs(speed) * ruler_.pace(x));
}

// The midpoint rule, at the place to which the front's last speed points.
bool Cluster::steer(std::size_t m) {
  Mover& mover = movers_[m];
  Meeting at = meeting(m, m, place(mover, 0.5), 0.5);
  const auto is_as_before = [&](const Volume& volume, const State& u, const State& piece) {
    return volume.strip == nullptr || discretisation_.strength(u, piece) <= negligible_wave;
  };
  mover.front.is_settled = mover.front.is_settled &&
                           is_as_before(volumes_[m], at.left, mover.front.left) &&
                           is_as_before(volumes_[m + 1], at.right, mover.front.right);
  const auto is_smooth = [](const Volume& v) {
    return v.strip != nullptr && v.strip->is_smooth(v.side);
  };
  if (!mover.front.is_settled && (is_smooth(volumes_[m]) || is_smooth(volumes_[m + 1])))
    return steer_smoothly(m);
  if (!context_.solver.follow(mover, at)) return false;
  mover.flux[0] += link(volumes_[m], Side::right, at.left);
  mover.flux[1] += link(volumes_[m + 1], Side::left, at.right);
  return true;
}

// Collocation at Gauss's two times. The first pass finds the acceleration, and the second gains two
// orders by it.
bool Cluster::steer_smoothly(std::size_t m) {
  constexpr double apart = std::numbers::inv_sqrt3;
  std::array<Mover, 2> nodes;
  double speed = movers_[m].front.speed, change = 0;
  for (int pass = 0; pass < 2; ++pass) {
    for (const std::size_t n : {0U, 1U}) {
      const double time = n == 0 ? (1 - apart) / 2 : (1 + apart) / 2;
      const double x = ruler_.moved(movers_[m].x,
                                    context_.step.ratio * time * (speed + change * (time - 1) / 2));
      Meeting at = meeting(m, m, x, time);
      if (!context_.solver.follow(nodes[n] = movers_[m], at)) return false;
      nodes[n].flux[0] += link(volumes_[m], Side::right, at.left);
      nodes[n].flux[1] += link(volumes_[m + 1], Side::left, at.right);
    }
    speed = (nodes[0].front.speed + nodes[1].front.speed) / 2;
    change = (nodes[1].front.speed - nodes[0].front.speed) / apart;
  }
  Mover& mover = movers_[m] = nodes[1];
  mover.front.speed = speed;
  for (const std::size_t s : {0U, 1U}) mover.flux[s] = 0.5 * (nodes[0].flux[s] + nodes[1].flux[s]);
  return true;
}

void Cluster::steer_end(std::size_t m, double time) {
  Mover& mover = movers_[m];
  const Side side = mover.end.value_or(Side::left);
  const Step& step = context_.step;
  const double middle = (1 + time) / 2;
  const Volume& volume = volumes_[side == Side::left ? m + 1 : m];
  const State inside = beside(volume, side, mover.x, middle);
  const EndFlow flow = discretisation_.boundary(side).flow(inside, step.time + middle * step.dt);
  mover.flux.fill(link(volume, side, inside).add(-inward_at(side), flow.fluctuation));
  flows_[index_of(side)] = flow;
  inflows_[index_of(side)] = discretisation_.inflow(side, inside, flow.fluctuation);
}

// Enters what has passed through a mover since it was last brought up to date.
void Cluster::bring_to(std::size_t m, double time) {
  Mover& mover = movers_[m];
  const double duration = time - mover.since, x = place(mover, time);
  if (duration == 0) return;
  const double from = ruler_.volume(0, mover.x), to = ruler_.volume(0, x);
  const double ratio = context_.step.ratio * duration, exposure = duration * (from + to) / 2;
  const double moment = duration * (from * from + from * to + to * to) / 6;
  note_speed(mover.front.speed, mover.x), note_speed(mover.front.speed, x);
  Volume &west = volumes_[m], &east = volumes_[m + 1];
  const double passage = ratio * ruler_.area(mover.x, x);
  west.amount.add(-passage, whole_flux(west, Side::right, mover.flux[0]));
  east.amount.add(passage, whole_flux(east, Side::left, mover.flux[1]));
  west.exposure += exposure, west.moment += moment;
  east.exposure -= exposure, east.moment -= moment;
  if (mover.end) transfers_.ends[index_of(*mover.end)].add(ratio, inflows_[index_of(*mover.end)]);
  mover.x = x, mover.since = time;
}

// A narrow volume has one state, which a bed that moves and slopes would lose its shape to. That is
// worth it only for a jump in that bed.
bool Cluster::would_flatten_bed() const {
  const Mask beds = discretisation_.roles().levels & ~discretisation_.system.steady();
  if (beds == 0 || movers_.size() == 1) return false;
  const State none(discretisation_.unknowns);
  const auto height = [&](const State& change) {
    return discretisation_.strength(none, with_entries(none, beds, change));
  };
  const double slope = height(roughness_);
  return slope > negligible_wave && std::ranges::none_of(movers_, [&](const Mover& mover) {
           return height(mover.front.right - mover.front.left) > bar_to_stay.prominence * slope;
         });
}

std::optional<Setback> Cluster::move() {
  const double ratio = context_.step.ratio;
  if (would_flatten_bed())
    return Setback{Setback::unsound, (movers_.front().x + movers_.back().x) / 2};
  for (std::size_t m = 0; m < movers_.size(); ++m) {
    if (movers_[m].end) {
      steer_end(m, 0);
    } else if (!movers_[m].front.fresh && !steer(m)) {
      return Setback{Setback::unsound, movers_[m].x};
    }
  }
  for (double time = 0;;) {
    // The next event: a break, or two neighbours that meet.
    std::size_t first = movers_.size(), last = 0;
    double soonest = 1;
    for (std::size_t m = 0; m < movers_.size() && soonest > time; ++m) {
      const Mover& mover = movers_[m];
      if (mover.front.fresh) {
        first = last = m, soonest = time;
      } else if (m + 1 < movers_.size() && mover.front.speed > movers_[m + 1].front.speed) {
        const double gap =
            std::max(ruler_.length(place(mover, time), place(movers_[m + 1], time)), 0.0);
        const double meets =
            time + gap / (ratio * (mover.front.speed - movers_[m + 1].front.speed));
        if (meets < soonest) first = m, last = m + 1, soonest = meets;
      }
    }
    if (first == movers_.size()) break;
    time = soonest;
    const auto touches = [&](std::size_t m) {
      return place(movers_[m + 1], time) - place(movers_[m], time) <= touching;
    };
    while (first > 0 && touches(first - 1)) --first;
    while (last + 1 < movers_.size() && touches(last)) ++last;
    context_.budget.spend(1 + static_cast<double>(movers_.size()) / 100);
    if (context_.budget.is_spent()) return Setback{Setback::crowded};
    if (auto setback = collide(first, last, time)) return setback;
  }
  for (std::size_t m = 0; m < movers_.size(); ++m) {
    bring_to(m, 1);
    if (m > 0) movers_[m].x = std::max(movers_[m].x, movers_[m - 1].x);
    note_speed(movers_[m].front.speed, movers_[m].x);
  }
  if (paced_ * ratio > furthest_move) return Setback{Setback::too_fast};
  return std::nullopt;
}

// Replaces the movers `first` to `last` by the waves between the volumes round them.
std::optional<Setback> Cluster::collide(std::size_t first, std::size_t last, double time) {
  FrontSolver::Parting parting{.bar = bar_to_be_born, .holds_fans = holds_new_fans_};
  const Mover* fixed = nullptr;
  for (std::size_t m = first; m <= last; ++m) {
    const Mover& mover = movers_[m];
    if (volumes_[m].fan || volumes_[m + 1].fan)
      return Setback{Setback::fan_met, place(mover, time)};
    note_speed(mover.front.speed, mover.x);
    bring_to(m, time);
    if (mover.front.fresh) parting.bar = bar_to_stay;
    if (mover.end) parting.end = mover.end;
    if (mover.end || (mover.front.is_step && !parting.end)) fixed = &mover;
    parting.has_step = parting.has_step || mover.front.is_step;
  }
  const double x = fixed != nullptr ? fixed->x : (movers_[first].x + movers_[last].x) / 2;
  if (movers_[first].end && movers_[last].end) return Setback{Setback::unsound, x};

  Meeting at = meeting(first, last, x, time);
  children_.clear();
  if (parting.end) {
    State& beyond = parting.end == Side::left ? at.left : at.right;
    if (sends_waves(discretisation_, *parting.end))
      beyond = discretisation_.at_end(*parting.end, beyond,
                                      context_.step.time + time * context_.step.dt);
  }
  if (!context_.solver.part(at, parting, children_)) return Setback{Setback::unsound, x};

  // The volumes that have closed leave their mismatch to those round them.
  State rest(discretisation_.unknowns);
  for (std::size_t v = first + 1; v <= last; ++v) {
    transfers_.source += volumes_[v].gained();
    rest += volumes_[v].amount + volumes_[v].gained();
  }
  const double left = parting.end == Side::left ? 0 : room_for(discretisation_, at.left, rest);
  const double right = parting.end == Side::right ? 0 : room_for(discretisation_, at.right, rest);
  volumes_[first].amount.add(left / (left + right), rest);
  volumes_[last + 1].amount.add(right / (left + right), rest);

  if (!children_.empty()) {
    if (parting.end != Side::left)
      children_.front().flux[0] += link(volumes_[first], Side::right, at.left);
    if (parting.end != Side::right)
      children_.back().flux[1] += link(volumes_[last + 1], Side::left, at.right);
  }
  if (parting.end) {
    // The volume at the end begins with the state on the boundary.
    const bool is_left = parting.end == Side::left;
    children_.insert(is_left ? children_.begin() : children_.end(),
                     {.front = {.left = at.right, .right = at.left}, .end = parting.end});
    if (!is_left && children_.size() > 1) children_.end()[-2].front.right = at.right;
  }
  std::vector<Volume> born;
  for (Mover& child : children_) {
    child.x = x, child.since = time;
    if (&child == &children_.back()) break;
    const auto& fan = child.front.profile;
    Volume& volume =
        born.emplace_back(narrow_volume(fan ? fan->mean(0, 1) : child.front.right, x, time));
    if (fan) volume.fan = fan, volume.state = State(discretisation_.unknowns);
  }
  const auto replace = [](auto& list, std::size_t from, std::size_t to, const auto& items) {
    const auto begin = list.begin();
    list.insert(list.erase(begin + static_cast<Index>(from), begin + static_cast<Index>(to)),
                items.begin(), items.end());
  };
  replace(movers_, first, last + 1, children_);
  replace(volumes_, first + 1, last + 1, born);
  if (parting.end) steer_end(parting.end == Side::left ? 0 : movers_.size() - 1, time);
  return std::nullopt;
}

}  // namespace incell::engine
