#include <random>

#include "scheme/source/block_sum.hpp"
#include "support/catch.hpp"

TEST_CASE("a block adds up to the bit as its terms do") {
  std::mt19937 random(GENERATE(1U, 2U, 3U));
  const double decades = GENERATE(0.0, 10.0, 300.0);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<double> terms(GENERATE(1U, 30U, 510U));
  incell::engine::ExactSum each, block;
  for (double& term : terms)
    each.add(term = uniform(random) * std::pow(10, decades * uniform(random)));
  add_block(std::ssize(terms), terms.data(), block);
  each.add(-block.value()), block.add(-block.value());
  CHECK(each.value() == block.value());
}
