#include "scheme/network/coupler.hpp"

#include <boost/pending/disjoint_sets.hpp>

#include "parallel/parallel_for.hpp"
#include "scheme/boundary/coupled.hpp"
#include "scheme/network/junction.hpp"

namespace incell::engine {
namespace {

std::vector<const CouplingFormula*> formulas_of(const Junction& junction) {
  std::vector<const CouplingFormula*> formulas;
  if (junction.flow) formulas.push_back(&*junction.flow);
  if (junction.inflow) formulas.push_back(&*junction.inflow);
  for (const CouplingFormula& formula : junction.equal_at_first_end) formulas.push_back(&formula);
  return formulas;
}

std::vector<const CouplingFormula*> formulas_of(const DrivenEnd& driven) {
  std::vector<const CouplingFormula*> formulas;
  formulas.reserve(driven.values.size());
  for (const CouplingFormula& formula : driven.values) formulas.push_back(&formula);
  return formulas;
}

}  // namespace

Coupler::Coupler(const NetworkProblem& problem, const std::vector<Discretisation*>& own,
                 const std::vector<Index>& first_reaches, const Communicator& communicator)
    : problem_(problem),
      network_(*problem.network),
      own_(own),
      communicator_(communicator),
      first_(first_reaches[communicator.rank()]),
      next_(network_.lumped.size()) {
  values_.ports.resize(2 * problem.reaches.size());
  values_.lumped.resize(network_.lumped.size());
  form_groups();

  const auto rank_of = [&](Index reach) {
    return static_cast<int>(std::ranges::upper_bound(first_reaches, reach) -
                            first_reaches.begin()) -
           1;
  };
  // The ranks of each group's first and last end. One without ends falls to rank 0.
  std::vector<std::array<int, 2>> ranks(groups_.size(), {-1, -1});
  const auto take_part = [&](Index group) {
    if (!groups_[group]) groups_[group] = std::make_unique<Group>(values_, network_);
  };
  for (Index e = 0; e < std::ssize(group_of_end_); ++e) {
    const Index group = group_of_end_[e], reach = End::numbered(e).reach;
    if (group < 0) continue;
    ranks[group] = {ranks[group][0] < 0 ? rank_of(reach) : ranks[group][0], rank_of(reach)};
    if (owns(reach)) take_part(group);
  }
  for (Index group = 0; group < std::ssize(groups_); ++group) {
    const bool speaks = std::max(ranks[group][0], 0) == communicator.rank();
    if (speaks) take_part(group), spoken_for_.push_back(groups_[group].get());
    if (groups_[group]) solved_.push_back(groups_[group].get());
  }
  for (Index e = 0; e < std::ssize(group_of_end_); ++e) {
    const End end = End::numbered(e);
    const Index group = group_of_end_[e];
    if (group >= 0 && ranks[group][0] != ranks[group][1]) shared_ends_.push_back(end);
    // The first reach stands for the model on every rank.
    if (e > 0 && (group < 0 || !groups_[group])) continue;
    if (!owns(end.reach) && !others_.contains(end.reach))
      others_[end.reach] = std::make_unique<Discretisation>(problem.reaches[end.reach]);
    port(end).discretisation =
        owns(end.reach) ? own_[end.reach - first_] : others_[end.reach].get();
    port(end).side = end.side;
  }
  values_.roles = &roles_.emplace(*values_.ports[0].discretisation);
  for (Port& end : values_.ports) {
    if (end.discretisation != nullptr)
      end.flux_origin = values_.roles->flux_origin(*end.discretisation);
  }
  add_couplings();
  faults_.resize(solved_.size());
}

// The members of the sets are the ends, and then the lumped unknowns.
void Coupler::form_groups() {
  const Index ends = std::ssize(values_.ports), all = ends + std::ssize(network_.lumped);
  boost::disjoint_sets_with_storage<> sets(all);
  std::vector<bool> is_used(all);
  const auto join = [&](Index a, Index b) {
    sets.union_set(a, b);
    is_used[a] = is_used[b] = true;
  };
  const auto join_named = [&](Index member, const std::vector<const CouplingFormula*>& formulas) {
    is_used[member] = true;
    for (const CouplingFormula* formula : formulas) {
      for (const Reference& name : formula->references) {
        if (name.kind == Reference::Kind::lumped) join(member, ends + name.index);
        if (name.kind != Reference::Kind::end) continue;
        join(member, name.index);
        values_.ports[name.index].is_read = true;
        values_.ports[name.index].variables.resize(network_.names.variables.size());
      }
    }
  };
  for (const Junction& junction : network_.junctions) {
    for (const End& end : junction.ends) join(junction.ends[0].number(), end.number());
    join_named(junction.ends[0].number(), formulas_of(junction));
  }
  for (const DrivenEnd& driven : network_.driven)
    join_named(driven.end.number(), formulas_of(driven));
  for (Index l = 0; l < all - ends; ++l) join_named(ends + l, {&network_.lumped[l].rate});

  std::vector<Index> numbers(all, -1);
  for (Index member = 0; member < all; ++member) {
    Index& number = numbers[sets.find_set(member)];
    if (is_used[member] && number < 0) number = std::ssize(groups_), groups_.emplace_back();
    (member < ends ? group_of_end_ : group_of_lumped_).push_back(number);
  }
}

void Coupler::add_couplings() {
  const auto is_here = [&](const End& end) {
    return needs(end) && groups_[group_of_end_[end.number()]] != nullptr;
  };
  for (Index e = 0; e < std::ssize(group_of_end_); ++e) {
    const End end = End::numbered(e);
    const BoundaryKind kind = problem_.reaches[end.reach].boundary(end.side).kind;
    if (is_here(end) && kind != BoundaryKind::coupled) add(make_watched_end(values_, end), {});
  }
  JunctionMaker maker(values_, network_);
  for (const Junction& junction : network_.junctions) {
    if (!is_here(junction.ends[0])) continue;
    add(junction.flow ? make_structure(values_, network_, junction) : maker.make(junction),
        formulas_of(junction));
  }
  for (const DrivenEnd& driven : network_.driven) {
    if (is_here(driven.end)) add(make_driven_end(values_, network_, driven), formulas_of(driven));
  }
  for (Index l = 0; l < std::ssize(group_of_lumped_); ++l) {
    if (const auto& group = groups_[group_of_lumped_[l]]) group->add(l);
  }
}

void Coupler::add(std::unique_ptr<Coupling> coupling,
                  const std::vector<const CouplingFormula*>& formulas) {
  const std::vector<End>& ends = coupling->ends();
  // A driven end has its own variables under their plain names only.
  const bool solves_for_its_ends = ends.size() > 1;
  std::vector<Reference> inputs;
  for (const CouplingFormula* formula : formulas) {
    std::ranges::copy_if(formula->references, std::back_inserter(inputs),
                         [&](const Reference& name) {
                           return name.kind == Reference::Kind::lumped ||
                                  (name.kind == Reference::Kind::end &&
                                   !(solves_for_its_ends &&
                                     std::ranges::count(ends, End::numbered(name.index)) > 0));
                         });
  }
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (!owns(ends[i].reach)) continue;
    BoundaryCondition& condition = own_[ends[i].reach - first_]->boundary(ends[i].side);
    if (auto* coupled = dynamic_cast<CoupledCondition*>(&condition))
      coupled->follow(coupling->given(i));
  }
  groups_[group_of_end_[ends[0].number()]]->add(std::move(coupling), std::move(inputs));
}

// Each shared end tells its inside, its reach's scales, and what its condition keeps outside.
void Coupler::exchange_insides() {
  const int unknowns = own_[0]->unknowns;
  constexpr int inside = 0, scales = 1, outside = 2, states = 3;
  message_.assign(shared_ends_.size() * states * unknowns, 0);
  const auto rows = [&](std::size_t e, int which) -> Rows {
    return {&message_[(e * states + which) * unknowns], 1};
  };
  for (std::size_t e = 0; e < shared_ends_.size(); ++e) {
    if (!owns(shared_ends_[e].reach)) continue;
    const Port& end = port(shared_ends_[e]);
    rows(e, inside).set(0, end.inside);
    rows(e, scales).set(0, end.discretisation->scales());
    rows(e, outside).set(0, end.discretisation->boundary(end.side).outside());
  }
  communicator_.share(message_);
  for (std::size_t e = 0; e < shared_ends_.size(); ++e) {
    const auto other = others_.find(shared_ends_[e].reach);
    if (other == others_.end()) continue;
    port(shared_ends_[e]).inside = rows(e, inside).get(0, unknowns);
    const State own_scales = rows(e, scales).get(0, unknowns);
    if (own_scales != other->second->scales()) other->second->set_scales(own_scales);
    other->second->boundary(shared_ends_[e].side)
        .set_outside(rows(e, outside).get(0, unknowns), values_.time);
  }
}

std::optional<std::string> Coupler::solve(double time, double dt, const std::vector<double>& now,
                                          const std::vector<double>& sizes, int threads) {
  values_.time = time;
  if (!shared_ends_.empty()) exchange_insides();
  values_.time = time + dt / 2;
  communicator_.raise(parallel_for(
      std::ssize(solved_), solved_.size() > 1 ? threads : 1,
      [&](Index group, int) { faults_[group] = solved_[group]->solve(dt, now, sizes, next_); }));
  for (const std::optional<std::string>& fault : faults_) {
    if (fault) return fault;
  }
  return std::nullopt;
}

const std::vector<double>& Coupler::next_lumped() {
  if (communicator_.size() == 1 || next_.empty()) return next_;
  message_.assign(next_.size(), 0);
  for (const Group* group : spoken_for_) {
    for (const Index l : group->unknowns()) message_[l] = next_[l];
  }
  communicator_.share(message_);
  return next_ = message_;
}

void Coupler::warn(double time, Warnings& warnings) const {
  for (const Group* group : spoken_for_) group->warn(time, warnings);
}

}  // namespace incell::engine
