#include "problem/units.hpp"

#include <strings.h>
#include <udunits2.h>

#include <memory>
#include <mutex>

#include "base/installation.hpp"

namespace incell::engine {
namespace {

using ParsedUnit = std::unique_ptr<ut_unit, void (*)(ut_unit*)>;

/// UDUNITS serves one thread at a time.
std::mutex udunits_turn;

ParsedUnit parse_unit(const std::string& text) {
  const ut_error_message_handler handler = ut_set_error_message_handler(ut_ignore);
  static ut_system* const system =
      ut_read_xml((installed_data_folder() / "units/udunits2.xml").c_str());
  const bool is_cumecs = text == "cms" || text == "cumecs";
  ParsedUnit unit(ut_parse(system,
                           text == "cfs" ? "ft3/s"
                           : is_cumecs   ? "m3/s"
                                         : text.c_str(),
                           UT_UTF8),
                  ut_free);
  ut_set_error_message_handler(handler);
  return unit;
}

}  // namespace

bool units_differ(const std::string& first, const std::string& second) {
  // UDUNITS would read "m a.s.l." as a product, and the width "10s" of an RDB column as a time.
  if (first.empty() || second.empty() || strcasecmp(first.c_str(), second.c_str()) == 0 ||
      first.find('.') != first.rfind('.') || first.find_first_of("0123456789") == 0) {
    return false;
  }
  const std::scoped_lock turn(udunits_turn);
  const ParsedUnit a = parse_unit(first), b = parse_unit(second);
  return a && b && ut_compare(a.get(), b.get()) != 0;
}

bool is_known_unit(const std::string& text) {
  const std::scoped_lock turn(udunits_turn);
  return !text.empty() && parse_unit(text);
}

}  // namespace incell::engine
