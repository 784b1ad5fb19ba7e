#include "model/viscous/fault.hpp"

#include <fmt/format.h>

#include <array>

namespace incell::engine {
namespace {

struct FaultWords {
  const char *key, *cause;
};

/// In the order of ProfileFault.
constexpr std::array<FaultWords, 5> fault_words{
    {{"", ""},
     {"sub_shock", "it holds a sub-shock, which this viscosity does not smooth"},
     {"undamped", "the viscosity does not damp its family"},
     {"sonic", "it meets a sonic point"},
     {"unresolved", "the search for one did not converge"}}};

}  // namespace

std::string warning_kind(ProfileFault fault) {
  return fmt::format("no_profile_{}", fault_words[static_cast<std::size_t>(fault)].key);
}

std::string warning_text(ProfileFault fault, std::string_view path) {
  return fmt::format(
      "A shock has no viscous profile, because {}. It follows the jump conditions of the path {} "
      "instead, so its height and speed may not be those of the viscous equations.",
      fault_words[static_cast<std::size_t>(fault)].cause, path);
}

}  // namespace incell::engine
