#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace incell::engine {

class Archive;

/// A reason why the answer may be wrong.
struct Warning {
  std::string kind;  ///< a key that scripts can test for
  std::string text;  ///< what happened and what it means for the answer, in full sentences
  std::int64_t count = 0;
  double time = 0, x = 0;  ///< of the first occurrence
};

void members(Archive& archive, Warning& warning);

/// One entry for each kind, in the order in which they first occurred.
struct Warnings {
  std::vector<Warning> list;

  /// Counts an occurrence. The text, time and place of the first one are kept.
  void add(std::string_view kind, std::string_view text, double time, double x);
  void add(const Warnings& later);
};

/// The warning's text, with when, where and how often.
std::string in_words(const Warning& warning);

}  // namespace incell::engine
