// All of a checkpoint but its cells. The format is described in io/stored-formats.md.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "io/journal.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

inline constexpr std::uint64_t checkpoint_version = 2;

/// TOML values by dotted key, such as {"scheme.solver", "\"roe\""}.
using StoredSettings = std::map<std::string, std::string>;

/// By file name.
using JournalMarks = std::map<std::string, JournalMark>;

/// What a checkpoint holds about the output, beside the simulation's own state.
struct OutputState {
  int frames = 0;  ///< how many are complete
  double solve_seconds = 0;
  std::map<std::string, std::string> saved;  ///< by each observer, under its format's name
  JournalMarks journals;
};

struct CheckpointHeader {
  StoredSettings settings;  ///< what a restart takes if its run file omits them
  StoredSettings problem;   ///< what a restart may not change; a file stands here as its checksum
  std::int64_t frame_times_checksum = 0;
  OutputState output;
  SolverState state;
};

/// In the present version.
std::string encode(CheckpointHeader header);

/// Throws std::runtime_error with the cause if the bytes are no header of that version, 1 or 2.
CheckpointHeader decode_header(std::string_view bytes, std::uint64_t version);

}  // namespace incell::engine
