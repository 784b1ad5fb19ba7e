#pragma once

#include <map>

#include "scheme/network/half_riemann.hpp"

namespace incell::engine {

/// Makes the couplings of junctions that are no structures. Ends with the same constants share
/// their formulas.
class JunctionMaker {
 public:
  JunctionMaker(CouplingValues& values, const Network& network)
      : values_(values), network_(network) {}

  /// Throws Error (bad_input) if the junction has too many conditions or too few.
  std::unique_ptr<Coupling> make(const Junction& junction);

 private:
  bool is_edge(const Junction& junction) const;
  std::vector<std::string> what_is_equal(const Junction& junction);
  std::shared_ptr<const CouplingFormula> compiled(const std::string& text, const End& end,
                                                  const Place& place);

  CouplingValues& values_;
  const Network& network_;
  std::array<std::optional<std::vector<std::string>>, 2> defaults_;  ///< without and with steps
  std::map<std::pair<std::string, std::vector<double>>, std::shared_ptr<const CouplingFormula>>
      formulas_;
};

}  // namespace incell::engine
