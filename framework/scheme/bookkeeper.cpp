#include "scheme/bookkeeper.hpp"

#include <limits>
#include <utility>

namespace incell::engine {

Bookkeeper::Bookkeeper(const Discretisation& discretisation, Grid& grid,
                       const Communicator& communicator)
    : discretisation_(discretisation),
      grid_(grid),
      communicator_(communicator),
      source_(static_cast<std::size_t>(discretisation.has_source ? discretisation.unknowns : 0)) {}

Ledger Bookkeeper::open_ledger(double time) const {
  const int unknowns = discretisation_.unknowns;
  Ledger ledger{time, State(unknowns), Transfers(unknowns), Transfers(unknowns)};
  const ConstRows cells = grid_.now(grid_.own().first);
  for (int k = 0; k < unknowns; ++k) {
    ExactSum sum;
    for (Index j = 0; j < grid_.own().count; ++j) sum.add(cells[k][j]);
    sum.add_ranks(communicator_);
    ledger.start[k] = sum.value() * discretisation_.mesh.dx();
  }
  return ledger;
}

void Bookkeeper::begin_step() {
  // The rank that has an end will have the largest numbers for it.
  const double none = discretisation_.periodic ? 0 : std::numeric_limits<double>::lowest();
  for (std::vector<double>& end : ends_) end.assign(discretisation_.unknowns + 2, none);
  for (ExactSum& sum : source_) sum.clear();
  patches_ = Transfers(discretisation_.unknowns);
  is_patched_ = {};
}

void Bookkeeper::take(SweepAccount& account) {
  for (const Side side : both_sides) {
    const auto end = std::exchange(account.ends[index_of(side)], std::nullopt);
    if (!end) continue;
    State rate = discretisation_.inflow(side, end->inside, end->flow.fluctuation);
    if (!is_finite(rate)) rate = State(rate.size());
    auto next = std::ranges::copy(rate, ends_[index_of(side)].begin()).out;
    *next++ = end->flow.unused;
    *next = end->flow.lacks_flux ? 1 : 0;
  }
  for (std::size_t k = 0; k < source_.size(); ++k) {
    source_[k].add(account.source[k]);
    account.source[k].clear();
  }
}

void Bookkeeper::exchange(std::span<double> news) {
  has_source_entries_ = !std::ranges::all_of(source_, &ExactSum::is_empty);
  if (communicator_.size() == 1) return;
  message_.assign(news.begin(), news.end());
  for (const auto& end : ends_) message_.insert(message_.end(), end.begin(), end.end());
  for (const ExactSum& sum : source_) message_.push_back(sum.is_empty() ? 0 : 1);
  communicator_.keep_largest(message_);
  auto next = message_.begin();
  for (double& value : news) value = *next++;
  for (auto& end : ends_) {
    for (double& value : end) value = *next++;
  }
  for (ExactSum& sum : source_) {
    if (*next++ == 0) continue;
    sum.add_ranks(communicator_);
    has_source_entries_ = true;
  }
}

void Bookkeeper::take_back(SweepAccount& account) {
  account.ends = {};
  for (std::size_t k = 0; k < source_.size(); ++k) {
    account.source[k].add_ranks(communicator_);
    source_[k].add(-account.source[k].value());
    account.source[k].clear();
  }
}

void Bookkeeper::take(const Transfers& patches, std::array<bool, 2> holds_end) {
  patches_ = patches;
  is_patched_ = holds_end;
}

void Bookkeeper::close_step(const Step& step, SolverState& state) {
  const int unknowns = discretisation_.unknowns;
  Transfers transfers(unknowns);
  for (const Side side : both_sides) {
    const std::vector<double>& end = ends_[index_of(side)];
    transfers.ends[index_of(side)] = is_patched_[index_of(side)]
                                         ? discretisation_.mesh.dx() * patches_.ends[index_of(side)]
                                         : step.dt * ConstRows{end.data(), 1}.get(0, unknowns);
    const EndFlow flow{{}, static_cast<Mask>(end[unknowns]), end[unknowns + 1] > 0};
    discretisation_.boundary(side).warn(flow, step.time, state.warnings);
  }
  for (int k = 0; k < std::ssize(source_); ++k) {
    transfers.source[k] = (source_[k].value() + patches_.source[k]) * discretisation_.mesh.dx();
  }
  state.ledger.add(transfers);

  constexpr std::int64_t steps_between_looks = 8;
  if (state.steps % steps_between_looks != 0) return;
  if (!crests_) find_crests();
  crests_->look(grid_, step.time, state.warnings);
}

}  // namespace incell::engine
