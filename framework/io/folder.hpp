#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/earlier_run.hpp"
#include "io/file_names.hpp"
#include "io/folder_lock.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// Throws Error (output_failed).
void make_output_folder(const std::filesystem::path& path);

/// A run's output folder, locked against other runs. It removes or replaces only what it can show
/// that a run wrote, in an order that leaves a sound folder after a kill or a power cut.
class OutputFolder {
 public:
  using Notice = std::function<void(std::string_view message)>;

  /// For the run with that output and resolved text. Changes nothing.
  /// Throws Error (bad_input) if another run is writing there.
  OutputFolder(const OutputChoice& output, std::string resolved, Notice notice);

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }
  bool has(std::string_view name) const;

  /// Makes the folder, moves an unfinished run to a folder within, removes a finished one, and
  /// writes the resolved run. Throws Error (bad_input), before any change, if a stranger's file
  /// would be replaced.
  void begin_run();
  /// The same for a restart with that many frames done: removes only what came after them, and
  /// only once `resume_writers` has succeeded.
  void continue_run(int frames_done, const std::function<void()>& resume_writers);
  /// Sets aside what the user has put in the way of the last files since the run began.
  void make_way_for_results(bool has_failed) const;
  /// After the summary: waits for the disk.
  void end_run() const;

  /// Whether a new run would remove or replace that file.
  bool would_replace(const std::filesystem::path& file) const;
  bool will_write(const std::string& name) const;
  void remove(std::string_view name) const;
  /// Renames the file to NAME.kept-1 or the like, and says so.
  void set_aside(const std::string& name) const;

 private:
  /// The files that must go, by how they go.
  struct Clearance {
    std::vector<std::string> to_remove, to_set_aside;
  };
  Clearance plan(const EarlierRun& earlier, bool is_moving,
                 const std::function<bool(const std::string&)>& stays) const;
  void keep_unfinished_run(std::vector<std::string> names) const;
  void clear(const std::vector<std::string>& names) const;
  std::filesystem::path unused_name(const std::string& stem) const;

  const OutputChoice& output_;
  std::filesystem::path path_;
  std::string resolved_;
  Notice notice_;
  std::optional<FolderLock> lock_;
};

}  // namespace incell::engine
