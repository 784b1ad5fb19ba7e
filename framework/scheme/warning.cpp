#include "scheme/warning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/archive.hpp"

namespace incell::engine {

void members(Archive& archive, Warning& warning) {
  archive(warning.kind, warning.text, warning.count, warning.time, warning.x);
}

void Warnings::add(std::string_view kind, std::string_view text, double time, double x) {
  const auto known = std::ranges::find(list, kind, &Warning::kind);
  if (known != list.end()) {
    ++known->count;
  } else {
    list.push_back({std::string(kind), std::string(text), 1, time, x});
  }
}

void Warnings::add(const Warnings& later) {
  for (const Warning& warning : later.list) {
    add(warning.kind, warning.text, warning.time, warning.x);
    std::ranges::find(list, warning.kind, &Warning::kind)->count += warning.count - 1;
  }
}

std::string in_words(const Warning& warning) {
  std::string place = fmt::format("t = {:.6g}", warning.time);
  if (!std::isnan(warning.x)) place += fmt::format(", x = {:.6g}", warning.x);
  if (warning.count == 1) return fmt::format("{} This happened at {}.", warning.text, place);
  return fmt::format("{} This happened {} times, first at {}.", warning.text, warning.count, place);
}

}  // namespace incell::engine
