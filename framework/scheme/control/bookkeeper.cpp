#include "scheme/control/bookkeeper.hpp"

#include <limits>
#include <utility>

#include "scheme/line/stencil_kernels.hpp"
#include "scheme/source/block_sum.hpp"

namespace incell::engine {

SweepAccount::SweepAccount(const Discretisation& discretisation) : mesh_(discretisation.mesh) {
  const std::vector<State>& conserved = discretisation.system.declaration().conserved;
  for (int k = 0; k < discretisation.unknowns && discretisation.has_source; ++k) {
    source_.emplace_back();
    if (std::ranges::any_of(conserved, [&](const State& weights) { return weights[k] != 0; })) {
      counted_.push_back(k);
    }
  }
}

void SweepAccount::enter(const Sweep& sweep, const Range& cells, double sign) {
  for (const Side side : both_sides) {
    if (sweep.end(side)) ends_[index_of(side)] = sweep.end(side);
  }
  for (const int k : counted_) {
    const double* gain = sweep.gain(cells.first)[k];
    if (gain[0] == 0 && is_uniform(cells.count, gain)) continue;
    terms_.assign(gain, gain + cells.count);
    for (Index j = 0; j < cells.count && (sign != 1 || !mesh_.is_plain()); ++j)
      terms_[j] = sign * gain[j] * mesh_.relative_volume(cells.first + j);
    add_block(cells.count, terms_.data(), source_[k]);
  }
}

Bookkeeper::Bookkeeper(const Discretisation& discretisation, Grid& grid,
                       const Communicator& communicator)
    : discretisation_(discretisation),
      grid_(grid),
      communicator_(communicator),
      source_(static_cast<std::size_t>(discretisation.has_source ? discretisation.unknowns : 0)),
      untold_(source_) {}

Ledger Bookkeeper::open_ledger(double time) const {
  const int unknowns = discretisation_.unknowns;
  Ledger ledger{time, State(unknowns), Transfers(unknowns), Transfers(unknowns)};
  const ConstRows cells = grid_.now(grid_.own().first);
  for (int k = 0; k < unknowns; ++k) {
    ExactSum sum;
    for (Index j = 0; j < grid_.own().count; ++j)
      sum.add(cells[k][j] * discretisation_.mesh.relative_volume(grid_.own().first + j));
    sum.add_ranks(communicator_);
    ledger.start[k] = sum.value() * discretisation_.mesh.dx();
  }
  return ledger;
}

void Bookkeeper::begin_step() {
  for (ExactSum& sum : source_) sum.clear();
  for (std::size_t e = 0; e < 2; ++e) ends_[e].assign(discretisation_.unknowns + 2, 0);
}

void Bookkeeper::take(SweepAccount& account) {
  for (const Side side : both_sides) {
    const auto end = std::exchange(account.ends_[index_of(side)], std::nullopt);
    if (!end) continue;
    State rate = discretisation_.inflow(side, end->inside, end->flow.fluctuation);
    if (!is_finite(rate)) rate = State(rate.size());
    auto next = std::ranges::copy(rate, ends_[index_of(side)].begin()).out;
    *next++ = end->flow.unused;
    *next = end->flow.lacks_flux ? 1 : 0;
  }
  for (std::size_t k = 0; k < source_.size(); ++k) {
    untold_[k].add(account.source_[k]);
    account.source_[k].clear();
  }
}

void Bookkeeper::exchange(std::span<double> news) {
  if (communicator_.size() > 1) {
    message_.assign(news.begin(), news.end());
    // The rank that has an end will have the largest numbers for it.
    for (const Side side : both_sides) {
      const bool has_end = grid_.own().holds(discretisation_.mesh.end_cell(side));
      for (const double value : ends_[index_of(side)])
        message_.push_back(has_end ? value : std::numeric_limits<double>::lowest());
    }
    for (const ExactSum& sum : untold_) message_.push_back(sum.is_empty() ? 0 : 1);
    communicator_.keep_largest(message_);
    auto next = message_.begin();
    for (double& value : news) value = *next++;
    for (auto& end : ends_) {
      for (double& value : end) value = *next++;
    }
    for (ExactSum& sum : untold_) {
      if (*next++ != 0) sum.add_ranks(communicator_);
    }
  }
  for (std::size_t k = 0; k < source_.size(); ++k) {
    source_[k].add(untold_[k]);
    untold_[k].clear();
  }
}

void Bookkeeper::close_step(const Step& step, const Tracked& tracked, SolverState& state) {
  const int unknowns = discretisation_.unknowns;
  const double dx = discretisation_.mesh.dx();
  Transfers transfers(unknowns);
  for (const Side side : both_sides) {
    const std::vector<double>& end = ends_[index_of(side)];
    transfers.ends[index_of(side)] = dx * tracked.transfers.ends[index_of(side)] +
                                     step.dt * ConstRows{end.data(), 1}.get(0, unknowns);
    const EndFlow swept{{}, static_cast<Mask>(end[unknowns]), end[unknowns + 1] > 0};
    discretisation_.boundary(side).warn(tracked.flows[index_of(side)].value_or(swept), step.time,
                                        state.warnings);
  }
  for (int k = 0; k < std::ssize(source_); ++k) {
    transfers.source[k] = (source_[k].value() + tracked.transfers.source[k]) * dx;
  }
  state.ledger.add(transfers);
}

}  // namespace incell::engine
