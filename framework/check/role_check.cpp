// The roles that a model declares for its unknowns.
#include <fmt/format.h>

#include "check/trial.hpp"
#include "model/roles.hpp"

namespace incell::engine {

void check_roles(Trial& trial) {
  const System& system = trial.system;
  const std::vector<VariableInfo>& variables = system.declaration().variables;
  trial.remark = std::ranges::none_of(variables,
                                      [](const VariableInfo& one) {
                                        return one.is_positive || one.is_bed || one.mass >= 0;
                                      })
                     ? "the model declares no roles"
                     : "";
  trial.for_each_pair([&](const StatePair& pair) {
    for (int k = 0; k < system.size(); ++k) {
      const VariableInfo& one = variables[k];
      const auto expect = [&](bool is_so, const char* fault) {
        trial.expect(is_so ? 0 : 1, 0, fmt::format("{} is declared {}", one.name, fault));
      };
      if (one.is_positive) {
        State negative = pair.left;
        negative[k] = -std::abs(negative[k]);
        expect(negative[k] == 0 || !system.keeps_rules(negative),
               "positive, but left is admissible with a negative value of it");
      }
      if (one.is_bed) {
        expect(acts_only_by_its_gradient(system, pair.left, k, pair.right[k]),
               "a bed, but A(left) depends on its level");
      }
      if (one.mass >= 0) {
        expect(is_one_signed(system, pair.left, one.mass),
               "a momentum, but its mass is not a positive unknown");
      }
    }
  });
}

}  // namespace incell::engine
