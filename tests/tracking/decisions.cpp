// Each decision of the tracker, on states whose waves are known.
#include "model/solving.hpp"
#include "problem/piecewise.hpp"
#include "scheme/line/sweep.hpp"
#include "scheme/tracking/births.hpp"
#include "scheme/tracking/front_solver.hpp"

using namespace solving;

namespace {

Problem lake() {
  Problem problem;
  problem.model = own(bundled("shallow-water"));
  problem.mesh = {0, 1, 100};
  problem.initial = std::make_shared<Piecewise>(problem.mesh, 3, std::vector<double>{},
                                                std::vector<Piece>{{State{1, 0, 0}}});
  return problem;
}

struct Water {
  Water() { discretisation.set_scales({1, 3, 1}); }

  std::vector<Mover> parted(const State& left, const State& right,
                            const FrontSolver::Parting& parting) {
    Meeting at{left, right, flat};
    std::vector<Mover> movers;
    REQUIRE(solver.part(at, parting, movers));
    return movers;
  }

  Problem problem = lake();
  Discretisation discretisation{problem};
  Budget budget{problem, 0};
  Fallbacks fallbacks;
  FrontSolver solver{discretisation, 0, budget, fallbacks};
  State flat{0, 0, 0};
};

Front shock_at(Index cell, double fraction, double left, double right) {
  return {.cell = cell, .fraction = fraction, .left = {left, 0, 0}, .right = {right, 0, 0}};
}

/// The state behind a bore of that depth, which runs to the right into still water of depth 1.
State behind_bore(double h) { return {h, (h - 1) * std::sqrt(9.81 * h * (h + 1) / 2), 0}; }

}  // namespace

TEST_CASE_METHOD(Water, "a jump is worth a front if it is strong, or stands out") {
  const auto is_worth = [&](double height, const State& roughness, const Bar& bar) {
    return is_worth_a_front(discretisation, {1, 0, 0}, {1 + height, 0, 0}, roughness, bar);
  };
  CHECK(is_worth(0.1, {0.1, 0, 0}, bar_to_be_born));
  CHECK(is_worth(1e-9, flat, bar_to_be_born));
  CHECK_FALSE(is_worth(1e-13, flat, bar_to_stay));
  CHECK(is_worth(1e-3, {1e-4, 0, 0}, bar_to_stay));
  CHECK_FALSE(is_worth(1e-3, {1e-4, 0, 0}, bar_to_be_born));
  CHECK_FALSE(is_worth(1e-3, {1e-3, 0, 0}, bar_to_stay));
  CHECK_FALSE(is_worth(1e-5, {0, 0, 0.01}, bar_to_stay));
}

TEST_CASE_METHOD(Water, "the weakest front is captured first, and a step last") {
  std::vector fronts{shock_at(10, 0.5, 1, 1.01), shock_at(20, 0.5, 1, 1.1),
                     shock_at(30, 0.5, 1, 2)};
  fronts[0].is_step = true;
  CHECK(capture_weakest(discretisation, fronts, 2) == 1);
  CHECK(fronts[1].cell == 30);
  capture_weakest(discretisation, fronts, 1);
  CHECK(fronts[0].is_step);
}

TEST_CASE("capturing a front keeps the mean of its cell") {
  std::vector fronts{shock_at(5, 0.2, 1, 2), shock_at(5, 0.6, 2, 4)};
  capture(fronts, {0, 1}, Mesh{});
  REQUIRE(fronts.size() == 1);
  CHECK(std::abs(fronts[0].right[0] - 3) < 1e-15);
}

TEST_CASE_METHOD(Water, "a dam break parts into a fan and a shock") {
  const State left{2, 0, 0}, right{1, 0, 0};
  const std::vector<Mover> movers = parted(left, right, {.bar = bar_to_stay, .holds_fans = true});
  REQUIRE(movers.size() == 3);
  CHECK(movers[0].front.profile != nullptr);
  CHECK(std::abs(movers[0].front.speed + std::sqrt(2 * 9.81)) < 1e-12);
  CHECK(distance(movers[2].front.left, behind_bore(movers[2].front.left[0]), {1, 1, 1}) < 1e-12);

  const std::vector<Mover> alone = parted(left, right, {.bar = bar_to_stay, .holds_fans = false});
  REQUIRE(alone.size() == 1);
  // What the fan would have carried still passes: the difference of the hydrostatic forces.
  CHECK(std::abs((alone[0].flux[0] - alone[0].flux[1])[1] + 1.5 * 9.81) < 1e-12);
}

TEST_CASE_METHOD(Water, "only waves that come in are kept at an end") {
  const std::vector<Mover> movers =
      parted({1, 1, 0}, {1, -1, 0}, {.bar = bar_to_stay, .end = Side::left});
  REQUIRE(movers.size() == 1);
  CHECK(movers[0].front.speed > 0);
}

TEST_CASE_METHOD(Water, "a front follows its shock, and fades when that opens") {
  const State behind = behind_bore(1.5), ahead{1, 0, 0};
  Mover mover{.front = {.speed = 4, .left = behind, .right = ahead}};
  Meeting at{behind, ahead, flat};
  REQUIRE(solver.follow(mover, at));
  CHECK(std::abs(mover.front.speed - behind[1] / 0.5) < 1e-12);
  CHECK_FALSE(mover.fades);
  CHECK(mover.front.is_settled);

  mover.front.is_settled = false;
  at = {ahead, behind, flat};
  REQUIRE(solver.follow(mover, at));
  CHECK(mover.fades);
}

TEST_CASE_METHOD(Water, "a step fades if the bed beside it is rougher") {
  for (const double roughness : {0.01, 0.2}) {
    Mover mover{.front = {.left = flat, .right = flat, .is_step = true}};
    Meeting at{{1, 0, 0}, {0.9, 0, 0.1}, {0, 0, roughness}};
    REQUIRE(solver.follow(mover, at));
    CHECK(mover.fades == (roughness > 0.1));
    CHECK(largest(mover.flux[0]) < 1e-14);
  }
}

TEST_CASE_METHOD(Water, "an error goes to the side that it changes least") {
  const State error{1e-3, 0, 0};
  CHECK(room_for(discretisation, {1, 0, 0}, error) >
        99 * room_for(discretisation, {0.1, 0, 0}, error));
}

TEST_CASE_METHOD(Water, "a front is born at a sharp bore, and not at a wide one or a fan") {
  const auto births = [&](double width, bool is_bore) {
    RowBuffer u(3, 200);
    for (Index j = 0; j < 200; ++j) {
      const double part = (1 + std::tanh((static_cast<double>(j) - 99.6) / width)) / 2;
      u.set(j, behind_bore(1 + 0.5 * (is_bore ? 1 - part : part)));
    }
    Sweep sweep(discretisation, 100);
    const auto is_born = [&](const Layer& layer) {
      return is_ripe(discretisation, layer, u.from(50 + layer.edge));
    };
    return std::ranges::count_if(
        sweep.layers(Line::whole(problem.mesh, false), {40, 20}, u.from(90)), is_born);
  };
  CHECK(births(0.7, true) == 1);
  CHECK(births(6, true) == 0);
  CHECK(births(0.7, false) == 0);
}

TEST_CASE_METHOD(Water, "no front is born beside another, or beside an end") {
  const std::vector fronts{shock_at(50, 0.5, 2, 1)};
  for (const Index edge : {2, 47, 54, 98}) CHECK_FALSE(has_room(discretisation, fronts, edge));
  for (const Index edge : {4, 46, 55, 96}) CHECK(has_room(discretisation, fronts, edge));
}

TEST_CASE_METHOD(Water, "searches in vain spend the budget, and steps earn it back") {
  int searches = 0;
  for (; !budget.is_spent(); ++searches) budget.spend(Budget::failed_search);
  CHECK(searches < 10);
  CHECK(budget.most_fronts(1000) < 20);
  for (int step = 0; step < 1000; ++step) budget.earn();
  CHECK(budget.debt() == 0);
  CHECK(budget.most_fronts(1000) == 1000);
}

TEST_CASE("a slow, narrow fan that is given up goes on as two jumps") {
  for (const double opening : {0.005, 0.5}) {
    std::vector fronts{shock_at(5, 0.2, 1, 2), shock_at(5, 0.6, 2, 3)};
    for (Front& front : fronts) front.kind = WaveKind::fan, front.speed = 1;
    fronts[1].speed += opening;
    give_up_fan(fronts[0], fronts[1]);
    capture(fronts, {0, 0}, Mesh{});
    CHECK(fronts.size() == (opening < 0.01 ? 2U : 0U));
  }
}
