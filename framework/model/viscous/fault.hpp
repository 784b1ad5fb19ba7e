#pragma once

#include <string>
#include <string_view>

namespace incell::engine {

/// Why a shock has no viscous profile.
enum class ProfileFault { none, sub_shock, undamped, sonic, unresolved };

/// The `kind` of the warning, such as "no_profile_sub_shock".
std::string warning_kind(ProfileFault fault);
/// Full sentences that name the cause, and the path whose jump conditions serve in its place.
std::string warning_text(ProfileFault fault, std::string_view path);

}  // namespace incell::engine
