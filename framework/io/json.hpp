#pragma once

#include <nlohmann/json.hpp>

namespace incell::engine {

/// Keys stay in the order in which they were added.
using Json = nlohmann::ordered_json;

/// Indented, with a last line end. Bytes that are not UTF-8 are replaced.
inline std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace incell::engine
