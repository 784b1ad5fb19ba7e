// What the water models say about networks. Each law gives the discharge from the side with the
// level `up` to that with the level `down`, and is negative if the flow is reversed.
#pragma once

#include <incell/plugin.hpp>

namespace common {

/// The flow over a broad crest keeps its head. It is critical, at 2/3 of the head, until the
/// tailwater rises above that.
inline constexpr auto weir =
    "weir(up, down, crest, width):"
    "head = max(max(up, down) - crest, 0);"
    "depth = max(min(up, down) - crest, head*(2/3));"
    "sign(up - down)*width*depth*sqrt(2*g*(head - depth))";

/// The jet under a sluice gate contracts to 0.61 of the opening. The contraction fades as the lip
/// nears the surface, so that the gate turns into a weir without a jump.
inline constexpr auto gate =
    "gate(up, down, sill, width, opening):"
    "head = max(max(up, down) - sill, 0);"
    "tail = max(min(up, down) - sill, 0);"
    "lip = max(opening, 0);"
    "jet = min(lip*(0.61 + 0.39*(lip/max(head, lip, 1e-300))^6), max(tail, head*(2/3)));"
    "sign(up - down)*width*jet*sqrt(2*g*(head - max(tail, jet)))";

/// Torricelli's law for a small, sharp-edged hole.
inline constexpr auto orifice =
    "orifice(up, down, centre, size):"
    "fall = max(up, centre) - max(down, centre);"
    "sign(fall)*0.61*size*sqrt(2*g*abs(fall))";

inline constexpr incell::Junction water_junction{.equal = {"eta"},
                                                 .functions = {weir, gate, orifice}};

}  // namespace common
