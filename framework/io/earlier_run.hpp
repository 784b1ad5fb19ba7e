#pragma once

#include <filesystem>
#include <string>

#include "io/file_names.hpp"
#include "io/manifest.hpp"

namespace incell::engine {

enum class Origin {
  written,   ///< by a run, and unchanged since
  doubtful,  ///< a run may have written a file of this name, but these bytes may be the user's
  foreign,
};

/// What a folder shows of the runs that used it. Only the manifest vouches for a result.
class EarlierRun {
 public:
  explicit EarlierRun(std::filesystem::path folder);

  /// Of an existing file with the name of a RunFile.
  Origin origin_of(const std::string& name) const;
  /// Whether it left a checkpoint from which there is work to finish.
  bool is_unfinished() const;
  /// Whether it has a summary, and wrote all else before that.
  bool wrote_all_files() const { return wrote_all_files_; }
  /// False for a checkpoint that was copied to an empty folder.
  bool left_more_than_checkpoint() const;
  const Manifest& manifest() const { return manifest_; }

 private:
  bool has(std::string_view name) const { return run_file_named(name)->has_sign(folder_ / name); }

  std::filesystem::path folder_;
  Manifest manifest_;
  bool wrote_all_files_ = false, has_ended_ = false;
};

}  // namespace incell::engine
