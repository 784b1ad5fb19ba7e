// The files that a run may write in its output folder.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>

namespace incell::engine {

namespace file_names {
inline constexpr std::string_view final_state = "final.csv", last_good_state = "last-good.csv",
                                  summary = "summary.json", resolved = "resolved.toml",
                                  report = "report.html", netcdf = "solution.nc",
                                  checkpoint = "checkpoint.bin",
                                  report_journal = "checkpoint.plots",
                                  netcdf_journal = "checkpoint.frames", gauges = "gauges.csv",
                                  gauge_journal = "checkpoint.gauges", envelope = "envelope.csv",
                                  lock = ".incell-lock";
std::string frame(int number);
/// 0 if the name is not exactly a frame's.
int frame_number(std::string_view name);
}  // namespace file_names

/// How each resolved run file starts.
inline constexpr std::string_view resolved_heading = "# Resolved by InCell";

struct RunFile {
  /// All but a result say themselves who wrote them.
  enum class Kind { result, account, checkpoint, journal };

  std::string_view name;
  Kind kind;
  std::string_view format;     ///< that asks for it; empty if every run may
  std::string_view sign = {};  ///< text near the start of every such file; a result has none

  bool has_sign(const std::filesystem::path& file) const;
};

/// A new kind of file needs a row here, and then is kept, checked and removed like the others.
/// Write a result with AtomicFile, and never remove a journal.
inline constexpr std::array run_files{
    RunFile{file_names::resolved, RunFile::Kind::account, "", resolved_heading},
    RunFile{file_names::summary, RunFile::Kind::account, "", R"("format": "incell-summary")"},
    RunFile{file_names::final_state, RunFile::Kind::result, "csv"},
    RunFile{file_names::last_good_state, RunFile::Kind::result, ""},
    RunFile{file_names::report, RunFile::Kind::result, "html"},
    RunFile{file_names::netcdf, RunFile::Kind::result, "netcdf"},
    RunFile{file_names::gauges, RunFile::Kind::result, "gauges"},
    RunFile{file_names::envelope, RunFile::Kind::result, "envelope"},
    RunFile{file_names::gauge_journal, RunFile::Kind::journal, "gauges", "InCell "},
    RunFile{file_names::checkpoint, RunFile::Kind::checkpoint, "", "INCELLCP"},
    RunFile{file_names::report_journal, RunFile::Kind::journal, "html", "InCell "},
    RunFile{file_names::netcdf_journal, RunFile::Kind::journal, "netcdf", "InCell "}};

/// The row of that name, which for a frame is that of final.csv. Null if no run writes it.
const RunFile* run_file_named(std::string_view name);

/// Up to `length` bytes; none if it is no regular file.
std::string start_of_file(const std::filesystem::path& file, std::size_t length);

}  // namespace incell::engine
