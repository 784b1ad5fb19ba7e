#pragma once

#include <string>

namespace incell::engine {

/// Whether a header's units are known to differ from the model's: "m³/s" and "m3 s-1" do not, and
/// an unknown word, as in "m AOD", decides nothing.
bool units_differ(const std::string& first, const std::string& second);

/// Whether UDUNITS, and so the CF conventions, can read it.
bool is_known_unit(const std::string& text);

}  // namespace incell::engine
