#include "scheme/tracking/smooth_side.hpp"

namespace incell::engine {
namespace {

/// Three links across each of four volumes and one to the patch's end, at two times.
constexpr Index most_pairs = 26;
/// A wave that gains no more than this many cells on the jump is the jump's own.
constexpr double own_reach = 1e-14;

double overlap(const Stretch& a, const Stretch& b) {
  return std::max(0.0, std::min(a.east, b.east) - std::max(a.west, b.west));
}

}  // namespace

SmoothSide::SmoothSide(const Discretisation& discretisation, Side side)
    : discretisation_(discretisation),
      side_(side),
      way_(side == Side::left ? -1 : 1),
      predictor_(discretisation, highest_degree + 1),
      numbers_(most_pairs) {
  for (RowBuffer* rows : {&left_, &right_, &minus_, &plus_}) {
    rows->reserve(discretisation.unknowns, most_pairs);
  }
}

Stretch SmoothSide::between(double inner, double outer) const {
  return {way_ < 0 ? outer : inner, way_ < 0 ? inner : outer, {}};
}

Stretch SmoothSide::extent(std::size_t volume, double place) const {
  const Stretch& stretch = volumes_[volume].stretch;
  return volume == 0 ? between(place, outer(stretch)) : stretch;
}

void SmoothSide::read(const Patch& patch, ConstRows cells) {
  const Front& front = patch.fronts[0];
  const double place = position(front);
  pieces_[0] = between(place, way_ * std::ceil(way_ * place));
  pieces_[0].mean = side_ == Side::left ? front.left : front.right;
  for (std::size_t i = 1; i < pieces_.size(); ++i) {
    pieces_[i] = between(outer(pieces_[i - 1]), outer(pieces_[i - 1]) + way_);
    pieces_[i].mean = cells.get(static_cast<Index>(pieces_[i].west), discretisation_.unknowns);
  }
  fit_ = Cubic::fitted(place, pieces_);
}

State SmoothSide::continued() const {
  const Stretch& cut = pieces_[0];
  return fit_.mean(between(outer(cut) - way_, outer(cut)))
      .add(cut.width(), cut.mean - fit_.mean(cut));
}

void SmoothSide::predict(const Patch& patch, const Step& step) {
  const Front& front = patch.fronts[0];
  const double place = position(front);
  const double least_width = 1 + std::max(0.0, way_ * step.ratio * front.speed);
  Stretch first{place, place, State(discretisation_.unknowns)};
  departures_.clear();
  while (first.width() < least_width) {
    const Stretch& piece = departures_.emplace_back(pieces_[departures_.size()]);
    (way_ < 0 ? first.west : first.east) = outer(piece);
    first.mean.add(piece.width(), piece.mean - pieces_[1].mean);
  }
  first.mean = State(pieces_[1].mean).add(1 / first.width(), first.mean);
  const double end = side_ == Side::left ? 0 : patch.length();
  volumes_.resize(1 + static_cast<std::size_t>(std::abs(end - outer(first))));

  // The predictor's x runs from -1 to 1 across a cell.
  constexpr std::array per_cell{1.0, 2.0, 4.0, 8.0};
  const State zero(discretisation_.unknowns);
  for (Index v = 0; v < std::ssize(volumes_); ++v) {
    const Stretch& stretch = volumes_[v].stretch =
        v == 0 ? first : pieces_[departures_.size() + v - 1];
    Cubic shape = fit_.about(stretch.centre());
    shape.terms[0] += stretch.mean - fit_.mean(stretch);
    for (int p = 0; p <= highest_degree; ++p) {
      predictor_.term(0, p).set(v, p <= Cubic::degree ? 1 / per_cell[p] * shape.terms[p] : zero);
    }
    predictor_.centres()[v] = patch.x(discretisation_.mesh, stretch.centre());
    if (v > 0) continue;
    for (Stretch& piece : departures_) piece.mean -= shape.mean(piece);
  }
  predictor_.evolve(step, std::ssize(volumes_));

  activity_ = zero;
  constexpr std::array times{gauss_times[0], gauss_times[1], 1.0};
  for (Index v = 0; v < std::ssize(volumes_); ++v) {
    Volume& volume = volumes_[v];
    volume.gained = zero;
    for (Cubic& shape : volume.shapes) shape.origin = volume.stretch.centre();
    for (int p = 0; p <= Cubic::degree; ++p) {
      for (Cubic& shape : volume.shapes) shape.terms[p] = zero;
      for (int q = highest_degree - p; q >= 0; --q) {
        const State term = per_cell[p] * predictor_.term(q, p).get(v, zero.size());
        for (std::size_t m = 0; m < times.size(); ++m) {
          volume.shapes[m].terms[p] = State(term).add(times[m], volume.shapes[m].terms[p]);
        }
      }
    }
    const State start = predictor_.term(0, 0).get(v, zero.size());
    activity_ = magnitudes(activity_, volume.shapes.back().terms[0] - start);
  }
}

bool SmoothSide::advance(const Patch& patch, const Step& step, const Course& course) {
  integrate(patch, course, step.ratio);
  gain_ = State(discretisation_.unknowns);
  if (discretisation_.has_source) add_source(patch, step, course);
  return solve_edges(step.ratio);
}

State SmoothSide::held(const Stretch& over) const {
  State amount(discretisation_.unknowns);
  for (const Stretch& piece : pieces_) {
    const Stretch shared{std::max(over.west, piece.west), std::min(over.east, piece.east), {}};
    if (!(shared.width() > 0)) continue;
    amount.add(shared.width(), piece.mean);
    if (shared.width() < piece.width())
      amount.add(shared.width(), fit_.mean(shared) - fit_.mean(piece));
  }
  return amount;
}

void SmoothSide::add_pair(const State& inner, const State& outer) {
  left_.set(pairs_, way_ < 0 ? outer : inner);
  right_.set(pairs_++, way_ < 0 ? inner : outer);
}

// The integrals of A du form one chain from the jump to the sweep's face, so conserved combinations
// stay conserved. Romberg's rule on one link and two gives the other products their order.
void SmoothSide::integrate(const Patch& patch, const Course& course, double ratio) {
  const Inflow& inflow = patch.end(side_).inflow;
  pairs_ = 0;
  for (std::size_t m = 0; m < gauss_times.size(); ++m) {
    const State& at_jump = way_ < 0 ? course.meetings[m].left : course.meetings[m].right;
    State last;
    for (std::size_t v = 0; v < volumes_.size(); ++v) {
      const Cubic& shape = volumes_[v].shapes[m];
      const Stretch over = extent(v, course.places[m]);
      const State first = v == 0 ? at_jump : shape.at(outer(over) - way_);
      const State middle = shape.at(over.centre());
      last = shape.at(outer(over));
      add_pair(first, middle), add_pair(middle, last), add_pair(first, last);
    }
    add_pair(last, inflow.face);
    const FrontSolution& solution = course.solutions[m];
    volumes_[0].gained.add(-way_ * ratio / 2 * solution.speed, at_jump);
    volumes_[0].gained.add(-ratio / 2, solution.beside[index_of(side_)]);
  }
  discretisation_.system.smooth_integral(pairs_, left_, right_, plus_);
  for (Index link = 0; link < pairs_; ++link) {
    for (Volume& volume : volumes_) {
      const State halves = plus_.get(link) + plus_.get(link + 1);
      volume.gained.add(-ratio / 2, State(halves).add(1.0 / 3, halves - plus_.get(link + 2)));
      link += 3;
    }
    volumes_.back().gained.add(-ratio / 2, plus_.get(link) + inflow.fluctuation);
  }
}

// A departure fades as its waves leave the piece. One in a field that stands still is kept.
bool SmoothSide::solve_edges(double ratio) {
  pairs_ = 0;
  for (std::size_t m = 0; m < gauss_times.size(); ++m) {
    for (std::size_t v = 1; v < volumes_.size(); ++v) {
      const double x = outer(volumes_[v - 1].stretch);
      add_pair(volumes_[v - 1].shapes[m].at(x), volumes_[v].shapes[m].at(x));
    }
  }
  for (std::size_t i = 0; i < departures_.size(); ++i) {
    add_pair(pieces_[i].mean, pieces_[i].mean - departures_[i].mean);
  }
  if (!discretisation_.admits(pairs_, left_, numbers_.data()) ||
      !discretisation_.admits(pairs_, right_, numbers_.data())) {
    return false;
  }
  fell_back_.clear();
  discretisation_.model.edge_solver(discretisation_.scheme.solver)
      .fluctuations(pairs_, left_, right_, minus_, plus_, fell_back_);
  const RowBuffer &inward = way_ < 0 ? plus_ : minus_, &outward = way_ < 0 ? minus_ : plus_;
  Index edge = 0;
  for (std::size_t m = 0; m < gauss_times.size(); ++m) {
    for (std::size_t v = 1; v < volumes_.size(); ++v, ++edge) {
      volumes_[v - 1].gained.add(-ratio / 2, inward.get(edge));
      volumes_[v].gained.add(-ratio / 2, outward.get(edge));
    }
  }
  for (Stretch& departure : departures_) {
    departure.mean.add(-ratio, inward.get(edge) - outward.get(edge));
    ++edge;
  }
  return fell_back_.empty();
}

void SmoothSide::add_source(const Patch& patch, const Step& step, const Course& course) {
  for (std::size_t m = 0; m < gauss_times.size(); ++m) {
    Index count = 0;
    for (std::size_t v = 0; v < volumes_.size(); ++v) {
      for (const double x : extent(v, course.places[m]).gauss_points()) {
        numbers_[count] = patch.x(discretisation_.mesh, x);
        left_.set(count++, volumes_[v].shapes[m].at(x));
      }
    }
    discretisation_.gains(count, left_, numbers_.data(), step.time + gauss_times[m] * step.dt,
                          step.dt, plus_);
    for (Index v = 0; v < std::ssize(volumes_); ++v) {
      const double weight = extent(v, course.places[m]).width() / 4;
      const State gained = weight * (plus_.get(2 * v) + plus_.get(2 * v + 1));
      volumes_[v].gained += gained;
      gain_ += gained;
    }
  }
}

// The first volume is shared out by its shape. The jump's waves go to the stretches that they
// sweep, the earliest furthest: were they spread over the volume, the cubic would feed on what it
// had extrapolated. What is still lacking of the total is spread evenly.
void SmoothSide::recut(const Course& course, double ratio, double place, const SmoothSide& other,
                       std::vector<Stretch>& moved) const {
  const Volume& volume = volumes_[0];
  const Stretch whole = extent(0, place);
  const std::size_t first = moved.size();
  State lacking = volume.gained;
  // A field that stands still keeps its departures as a shock passes.
  const bool is_crossed = course.solutions[0].kind == WaveKind::shock;
  if (is_crossed) {
    for (const Stretch& kept : other.departures_) lacking.add(overlap(kept, whole), kept.mean);
    for (const Stretch& kept : departures_)
      lacking.add(-overlap(kept, other.extent(0, place)), kept.mean);
  }
  for (double x = place, edge = way_ * std::ceil(way_ * x); x != outer(whole); edge += way_) {
    Stretch& piece = moved.emplace_back(between(x, edge));
    piece.mean = volume.shapes.back().mean(piece);
    for (const SmoothSide* side : {this, &other}) {
      for (const Stretch& kept : side->departures_) {
        const double shared = side == this || is_crossed ? overlap(piece, kept) : 0;
        if (shared > 0) piece.mean.add(shared / piece.width(), kept.mean);
      }
    }
    x = edge;
  }
  const std::span<Stretch> pieces = std::span(moved).subspan(first);

  for (std::size_t m = 0; m < gauss_times.size(); ++m) {
    const auto deposit = [&](double reach, const State& amount) {
      if (way_ * reach < 0) return;
      lacking.add(0.5, amount);
      const double zero_at = gauss_times[1 - m];
      for (Stretch& piece : pieces) {
        const double shared = overlap(piece, between(place, place + reach));
        if (shared == 0) continue;
        const double near = way_ * (outer(piece) - place) - piece.width();
        const double sent = 1 - (near + shared / 2) / std::abs(reach);
        const double lagrange = (sent - zero_at) / (gauss_times[m] - zero_at);
        piece.mean.add(lagrange * shared / (std::abs(reach) * piece.width()), amount);
      }
    };
    for (const Emission& wave : course.solutions[m].emissions) {
      wave.spread(course.solutions[m].speed, ratio, own_reach, deposit);
    }
  }

  lacking.add(volume.stretch.width() - whole.width(), volume.stretch.mean);
  for (const Stretch& piece : pieces) lacking.add(piece.width(), volume.stretch.mean - piece.mean);
  for (Stretch& piece : pieces) piece.mean.add(1 / whole.width(), lacking);
  for (std::size_t v = 1; v < volumes_.size(); ++v) {
    moved.emplace_back(volumes_[v].stretch).mean += volumes_[v].gained;
  }
}

}  // namespace incell::engine
