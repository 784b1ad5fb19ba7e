#include "simulation/state_sections.hpp"

#include <algorithm>

namespace incell::engine {

void members(Archive& archive, State& u) {
  const std::size_t size = archive.count(u.size(), max_unknowns);
  if (archive.reads()) u = State(static_cast<int>(size));
  for (double& value : u) archive(value);
}

void members(Archive& archive, Front& front) {
  archive(front.id, front.cell, front.fraction, front.speed, front.family, front.kind, front.fresh,
          front.left, front.right);
}

static void members(Archive& archive, FanProfile& profile) {
  Wave& wave = profile.wave;
  std::array<State, 2> unused_states;
  std::array<double, 4> unused_reals{};
  archive(wave.family, wave.kind, wave.left_speed, wave.right_speed, wave.left, wave.right,
          profile.terms, profile.integral_terms, unused_states, unused_reals, profile.misfit);
}

static void members(Archive& archive, std::shared_ptr<const FanProfile>& held) {
  std::optional<FanProfile> profile;
  if (held) profile = *held;
  archive(profile);
  if (archive.reads() && profile) held = std::make_shared<const FanProfile>(*profile);
}

static void members(Archive& archive, FarState& far) {
  archive(far.cells, far.inside, far.departure, far.height, far.share, far.has_reflected);
}

static void members(Archive& archive, Transfers& transfers) {
  archive(transfers.ends[0], transfers.ends[1], transfers.source);
}

// A new member of SolverState gets a new section here and a row in io/stored-formats.md. So does a
// new member of Front, with member_of_each(state.fronts, &Front::NAME) after the section "fronts".
void pass_state(Sections& section, SolverState& state) {
  section("clock", state.time, state.steps, state.fastest);
  section("scales", state.scales);
  section("fronts", state.next_front_id, state.fronts);
  struct Unused {
    std::int64_t word = 0;
  };
  std::vector<Unused> unused(3 * state.fronts.size());
  section("fans", member_of_each(unused, &Unused::word),
          member_of_each(state.fronts, &Front::profile));
  section("tracking", state.debt, member_of_each(state.fronts, &Front::is_step),
          member_of_each(state.fronts, &Front::is_settled));
  section("fallbacks", state.fallbacks);
  section("warnings", state.warnings.list);
  section("outside", state.outside[0], state.outside[1]);
  section("far field", state.far[0], state.far[1]);
  Ledger& ledger = state.ledger;
  section("ledger", ledger.since, ledger.start, ledger.totals, ledger.lost);
  section("steady", state.steady.since, state.steady.change, state.steady.is_steady);
  SolverState::Plane& plane = state.plane;
  section("plane", plane.fastest, plane.ledger.totals, plane.ledger.lost, plane.outside);
  section("lumped", state.lumped, state.lumped_sizes);
  std::vector<std::string> reaches;
  reaches.reserve(state.reaches.size());
  for (SolverState& reach : state.reaches) reaches.push_back(packed_state(reach));
  section("reaches", reaches);
  if (!state.reaches.empty()) return;
  for (const std::string& bytes : reaches) state.reaches.push_back(unpacked_reach(bytes));
}

std::string packed_state(SolverState state) {
  Sections sections;
  pass_state(sections, state);
  return sections.written();
}

SolverState unpacked_reach(std::string_view bytes) {
  Sections sections(bytes);
  SolverState state;
  // A reach has no reaches, and bytes that say otherwise must not nest without end.
  std::vector<std::string> reaches;
  sections("reaches", reaches);
  pass_state(sections, state);
  return sections.is_damaged() || sections.unknown_tag() ? SolverState() : state;
}

bool state_fits(const SolverState& state, int unknowns, Index cells, bool is_plane) {
  const auto is_state = [&](const State& u) { return u.size() == unknowns && is_finite(u); };
  const auto are_states = [&](const auto& list) {
    return !list.empty() && std::ranges::all_of(list, is_state);
  };
  const auto profile_fits = [&](const FanProfile& profile) {
    return are_states(std::array{profile.wave.left, profile.wave.right, profile.misfit}) &&
           are_states(profile.terms) && are_states(profile.integral_terms);
  };
  const auto front_fits = [&](const Front& front) {
    return (!front.profile || profile_fits(*front.profile)) && front.cell >= 0 &&
           front.cell < cells && front.fraction >= 0 && front.fraction <= 1 &&
           is_state(front.left) && is_state(front.right) && front.kind >= WaveKind::shock &&
           front.kind <= WaveKind::fan && std::isfinite(front.speed) &&
           (front.fresh || (front.family >= 0 && front.family < unknowns));
  };
  const auto transfers_fit = [&](const Transfers& transfers) {
    return std::ranges::all_of(transfers.ends, is_state) && is_state(transfers.source);
  };
  const Ledger& ledger = state.ledger;
  const bool ledger_fits =
      ledger.start.size() == 0 ||
      (is_state(ledger.start) && transfers_fit(ledger.totals) && transfers_fit(ledger.lost));
  const Ledger& sides = state.plane.ledger;
  const bool plane_fits = state.plane.fastest >= 0 &&
                          (!is_plane || (ledger.start.size() > 0 && transfers_fit(sides.totals) &&
                                         transfers_fit(sides.lost)));
  const auto outside_fits = [&](const State& u) { return u.size() == 0 || is_state(u); };
  const auto far_fits = [&](const FarState& far) {
    return std::ranges::all_of(far.cells, is_state) && outside_fits(far.inside) &&
           outside_fits(far.departure);
  };
  return ledger_fits && std::ranges::all_of(state.far, far_fits) && plane_fits &&
         std::ranges::all_of(state.outside, outside_fits) && state.time >= 0 && state.steps >= 0 &&
         state.fastest >= 0 && is_state(state.scales) &&
         std::ranges::all_of(state.fronts, front_fits) && state.debt.value_or(0) >= 0 &&
         std::ranges::is_sorted(state.fronts, {}, [](const Front& front) {
           return std::pair(front.cell, front.fraction);
         });
}

}  // namespace incell::engine
