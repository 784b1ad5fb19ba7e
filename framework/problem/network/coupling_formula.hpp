// Formulas that join the ends of reaches to each other and to lumped unknowns.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "plugin/junction_rules.hpp"
#include "problem/formula.hpp"
#include "problem/mesh.hpp"

namespace incell::engine {

/// One end of a reach.
struct End {
  Index reach = 0;
  Side side = Side::left;

  /// The ends of a network are numbered from 0.
  Index number() const { return 2 * reach + static_cast<Index>(index_of(side)); }
  static End numbered(Index number) { return {number / 2, both_sides[number % 2]}; }
  friend bool operator==(const End&, const End&) = default;
};

/// A name in such a formula whose value changes in the run.
struct Reference {
  /// `own` is a variable of the end for which the formula is evaluated.
  enum class Kind { lumped, own, end };
  Kind kind = Kind::lumped;
  Index index = 0;  ///< of the lumped unknown, or the end's number
  int variable = 0;
};

struct CouplingFormula {
  std::string text;  ///< as the user wrote it; empty for a plain number
  Formula formula = Formula();
  std::vector<Reference> references = {};  ///< one for each of the formula's variables
  bool is_one_name = false;                ///< then `formula` is not used
  Place place = {};
};

/// The names that all the couplings of a run share.
struct CouplingNames {
  std::vector<std::string> variables;
  std::map<std::string, Index, std::less<>> reaches, lumped;  ///< a single line has no reaches
  std::vector<ModelFunction> functions;

  /// "upper.right", or "right" on a single line. Throws the place's error.
  End end_named(std::string_view name, const Place& place) const;
  /// Whether the text has a name that an ordinary formula does not know.
  bool are_in(std::string_view text) const;
};

/// What else one formula may use.
struct CouplingScope {
  const FormulaNames& constants;
  bool has_own_end = false;
  std::vector<End> between = {};  ///< the ends that `first` and `second` stand for
};

/// Throws the place's error.
CouplingFormula compile_coupling(const std::string& text, const CouplingNames& names,
                                 const CouplingScope& scope, const Place& place);

}  // namespace incell::engine
