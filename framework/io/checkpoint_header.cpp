#include "io/checkpoint_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/nearest.hpp"
#include "base/place.hpp"
#include "io/file_names.hpp"
#include "simulation/state_sections.hpp"

namespace incell::engine {

static void members(Archive& archive, JournalMark& mark) { archive(mark.bytes, mark.seal); }

namespace {

constexpr const char* unreadable_header = "it is damaged: its header cannot be read";

void pass_header(Sections& section, CheckpointHeader& header) {
  section("settings", header.settings);
  section("problem", header.problem);
  section("frames", header.output.frames, header.frame_times_checksum);
  section("solve seconds", header.output.solve_seconds);
  section("writers", header.output.saved);
  section("journals", header.output.journals);
  pass_state(section, header.state);
}

CheckpointHeader decode_version_1(std::string_view bytes) {
  CheckpointHeader header;
  SolverState& state = header.state;
  if (!unpack(bytes, header.problem, header.output.frames, header.frame_times_checksum,
              header.output.solve_seconds, header.output.saved, state.time, state.steps,
              state.fastest, state.scales, state.next_front_id, state.fronts, state.fallbacks)) {
    throw std::runtime_error(unreadable_header);
  }
  header.settings = header.problem;
  header.settings.erase("initial.file");
  std::vector<std::string> formats;
  formats.reserve(header.output.saved.size());
  for (const auto& writer : header.output.saved) formats.push_back('"' + writer.first + '"');
  header.settings["output.formats"] = '[' + listed(formats) + ']';
  for (const RunFile& file : run_files) {
    if (file.kind == RunFile::Kind::journal &&
        header.output.saved.contains(std::string(file.format))) {
      header.output.journals[std::string(file.name)] = {};
    }
  }
  return header;
}

}  // namespace

std::string encode(CheckpointHeader header) {
  Sections sections;
  pass_header(sections, header);
  return sections.written();
}

CheckpointHeader decode_header(std::string_view bytes, std::uint64_t version) {
  if (version == 1) return decode_version_1(bytes);
  Sections sections(bytes);
  CheckpointHeader header;
  pass_header(sections, header);
  if (sections.is_damaged()) throw std::runtime_error(unreadable_header);
  // To go on without that part of the state would give other numbers.
  if (const std::optional<std::string> tag = sections.unknown_tag()) {
    throw std::runtime_error(
        fmt::format("it has a section {}, which needs a newer engine", in_quotes(*tag)));
  }
  return header;
}

}  // namespace incell::engine
