#include "io/folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "base/error.hpp"
#include "io/atomic_file.hpp"

namespace incell::engine {
namespace {

namespace fs = std::filesystem;

bool is_partial_run_file(const std::string& name) {
  const std::string whole = fs::path(name.substr(1)).stem().string();
  return partial_name(whole) == name &&
         (run_file_named(whole) != nullptr || whole == Manifest::file_name ||
          is_partial_run_file(whole));
}

std::vector<std::string> files_in(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code unreadable;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, unreadable)) {
    if (!entry.is_directory(unreadable)) names.push_back(entry.path().filename().string());
  }
  std::ranges::sort(names);
  return names;
}

[[noreturn]] void fail_to_replace(const fs::path& file) {
  throw Error(ExitStatus::output_failed,
              fmt::format("cannot replace {}: {}; choose another folder with --output",
                          file.string(), std::generic_category().message(errno)));
}

std::string shell_word(const fs::path& path) {
  std::string text = path.string().starts_with('-') ? "./" + path.string() : path.string();
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '/' || letter == '.' || letter == '-' ||
           letter == '_';
  };
  if (std::ranges::all_of(text, is_plain)) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? R"('\'')" : std::string(1, letter);
  return word + '\'';
}

}  // namespace

void make_output_folder(const fs::path& path) {
  std::error_code failure;
  if (fs::is_directory(path, failure)) return;
  if (path.has_relative_path() && path.has_parent_path()) make_output_folder(path.parent_path());
  fs::create_directory(path, failure);
  if (failure) {
    throw Error(ExitStatus::output_failed,
                fmt::format("cannot make the output folder {}: {}; choose another with --output",
                            path.string(), failure.message()));
  }
  sync_file(path / "..");
}

OutputFolder::OutputFolder(const OutputChoice& output, std::string resolved, Notice notice)
    : output_(output),
      path_(output.directory),
      resolved_(std::move(resolved)),
      notice_(std::move(notice)) {
  std::error_code missing;
  if (fs::is_directory(path_, missing)) lock_.emplace(path_);
}

bool OutputFolder::has(std::string_view name) const {
  std::error_code missing;
  return fs::exists(fs::symlink_status(*this / name, missing));
}

bool OutputFolder::will_write(const std::string& name) const {
  const std::string_view format = run_file_named(name)->format;
  if (format.empty()) return name != file_names::last_good_state;
  if (format == "csv")
    return output_.csv && file_names::frame_number(name) <= std::ssize(output_.times);
  if (format == "gauges") return output_.has_series();
  return format == "html" ? output_.html : format == "netcdf" ? output_.netcdf : output_.envelope;
}

bool OutputFolder::would_replace(const fs::path& file) const {
  std::error_code missing;
  const fs::path real = fs::canonical(file, missing);
  const std::string name = real.filename().string();
  return run_file_named(name) != nullptr && fs::equivalent(real.parent_path(), path_, missing) &&
         (will_write(name) || EarlierRun(path_).origin_of(name) == Origin::written);
}

void OutputFolder::remove(std::string_view name) const {
  if (::unlink((*this / name).c_str()) != 0 && errno != ENOENT) fail_to_replace(*this / name);
}

fs::path OutputFolder::unused_name(const std::string& stem) const {
  int number = 1;
  while (has(fmt::format("{}-{}", stem, number))) ++number;
  return *this / fmt::format("{}-{}", stem, number);
}

void OutputFolder::set_aside(const std::string& name) const {
  const fs::path file = *this / name, kept = unused_name(name + ".kept");
  if (::rename(file.c_str(), kept.c_str()) != 0) fail_to_replace(file);
  notice_(fmt::format("{} is not as a run wrote it, so it is kept as {}", file.string(),
                      kept.filename().string()));
}

OutputFolder::Clearance OutputFolder::plan(
    const EarlierRun& earlier, bool is_moving,
    const std::function<bool(const std::string&)>& stays) const {
  Clearance clearance;
  for (const std::string& name : files_in(path_)) {
    if (is_partial_run_file(name)) clearance.to_remove.push_back(name);
    if (run_file_named(name) == nullptr) continue;
    if (file_names::frame_number(name) > 0 && stays(name)) continue;
    const Origin origin = earlier.origin_of(name);
    // Without a manifest, an unfinished run takes along all that may be its own.
    if (origin == Origin::written || (is_moving && !earlier.manifest().is_whole())) {
      if (!stays(name)) clearance.to_remove.push_back(name);
    } else if (will_write(name) && origin == Origin::doubtful) {
      clearance.to_set_aside.push_back(name);
    } else if (will_write(name)) {
      throw Error(ExitStatus::bad_input,
                  fmt::format("{} is not from an earlier run, and would be replaced; move it, or "
                              "choose another folder with --output",
                              (*this / name).string()));
    }
  }
  return clearance;
}

// With links the run is whole in one place or the other at every moment.
void OutputFolder::keep_unfinished_run(std::vector<std::string> names) const {
  const fs::path kept = unused_name("unfinished");
  make_output_folder(kept);
  if (has(Manifest::file_name)) names.emplace_back(Manifest::file_name);
  for (const std::string& name : names) {
    if (is_partial_run_file(name)) continue;
    const fs::path from = *this / name, to = kept / name;
    if (::link(from.c_str(), to.c_str()) != 0 && ::rename(from.c_str(), to.c_str()) != 0) {
      fail_to_replace(from);
    }
  }
  sync_folder(kept);
  notice_(
      fmt::format("without --restart this run begins at t = 0. The unfinished run that was here is "
                  "kept with its checkpoint in {}; remove that folder, or continue it with\n"
                  "  engine --config {} --output {} --restart",
                  kept.string(), shell_word(kept / file_names::resolved), shell_word(kept)));
}

// The summary vouches for the results, and the checkpoint for the frames and journals, so these
// two go first. The resolved run shows that a run was here, and stays until it is replaced.
void OutputFolder::clear(const std::vector<std::string>& names) const {
  for (const std::string_view name : {file_names::summary, file_names::checkpoint}) {
    if (std::ranges::count(names, name) == 0) continue;
    remove(name);
    sync_file(path_);
  }
  for (const std::string& name : names) {
    if (name != file_names::resolved) remove(name);
  }
  if (!names.empty()) sync_file(path_);
}

void OutputFolder::begin_run() {
  make_output_folder(path_);
  if (!lock_) lock_.emplace(path_);
  const EarlierRun earlier(path_);
  const Clearance clearance =
      plan(earlier, earlier.is_unfinished(), [](const std::string&) { return false; });
  if (earlier.is_unfinished()) keep_unfinished_run(clearance.to_remove);
  for (const std::string& name : clearance.to_set_aside) set_aside(name);
  clear(clearance.to_remove);
  write_whole_file(*this / Manifest::file_name, Manifest::heading);
  write_whole_file(*this / file_names::resolved, resolved_);
  sync_file(path_);
}

void OutputFolder::continue_run(int frames_done, const std::function<void()>& resume_writers) {
  const auto stays = [&](const std::string& name) {
    const int frame = file_names::frame_number(name);
    if (frame > 0) return frame <= frames_done;
    const RunFile::Kind kind = run_file_named(name)->kind;
    return name == file_names::netcdf || kind == RunFile::Kind::checkpoint ||
           kind == RunFile::Kind::journal;
  };
  const Clearance clearance = plan(EarlierRun(path_), false, stays);
  for (const std::string& name : clearance.to_set_aside) set_aside(name);
  resume_writers();
  clear(clearance.to_remove);
  if (!has(Manifest::file_name)) write_whole_file(*this / Manifest::file_name, Manifest::heading);
  write_whole_file(*this / file_names::resolved, resolved_);
  sync_folder(path_);
}

void OutputFolder::make_way_for_results(bool has_failed) const {
  std::optional<EarlierRun> so_far;
  for (const RunFile& file : run_files) {
    const std::string name(file.name);
    const bool is_due = name == file_names::last_good_state ? has_failed : will_write(name);
    if (!is_due || file.kind != RunFile::Kind::result) continue;
    std::error_code missing;
    if (!fs::is_regular_file(*this / name, missing)) continue;
    if (!so_far) so_far.emplace(path_);
    if (so_far->origin_of(name) != Origin::written) set_aside(name);
  }
}

void OutputFolder::end_run() const {
  if (const std::string text = Manifest(path_).tidy_text(); text == Manifest::heading) {
    remove(Manifest::file_name);
  } else {
    write_whole_file(*this / Manifest::file_name, text);
  }
  sync_file(path_);
}

}  // namespace incell::engine
