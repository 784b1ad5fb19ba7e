#include "io/damage.hpp"

#include <fmt/format.h>

#include "io/atomic_file.hpp"
#include "io/observers.hpp"

namespace incell::engine {
namespace {

class Inspector {
 public:
  Inspector(const OutputFolder& folder, const RunDescription& run, const OutputState& output,
            double time)
      : folder_(folder), earlier_(folder.path()), run_(run), output_(output), time_(time) {}

  Inspection inspect(bool strict) {
    if (run_.output.csv) inspect_frames();
    const bool is_packed = run_.output.netcdf && !folder_.has(file_names::netcdf_journal) &&
                           folder_.has(file_names::netcdf) &&
                           (earlier_.manifest().lists(std::string(file_names::netcdf)) ||
                            output_.journals.contains(std::string(file_names::netcdf_journal)));
    for (const RunFile& file : run_files) {
      const std::string name(file.name);
      if (file.kind != RunFile::Kind::journal || !folder_.will_write(name)) continue;
      if (output_.journals.contains(name) && !(is_packed && name == file_names::netcdf_journal)) {
        inspect_journal(name);
      }
    }
    if (is_packed && (!strict || found_.damage.empty())) unpack_netcdf();
    return std::move(found_);
  }

 private:
  std::string path_of(std::string_view name) const { return (folder_ / name).string(); }

  // Users move frames away to make room, so a missing one stops nothing.
  void inspect_frames() {
    std::vector<std::string> missing, changed;
    for (int number = 1; number <= output_.frames; ++number) {
      const std::string name = file_names::frame(number);
      if (!earlier_.manifest().lists(name)) continue;
      if (!folder_.has(name)) {
        missing.push_back(name);
      } else if (!earlier_.manifest().matches(name)) {
        changed.push_back(name);
      }
    }
    if (!missing.empty()) {
      found_.notices.push_back(frames_in_words(missing) +
                               " missing, and will not be written again");
    }
    if (!changed.empty())
      found_.damage.push_back(frames_in_words(changed) + " damaged or changed.");
    found_.useless_files = changed;
  }

  std::string frames_in_words(const std::vector<std::string>& names) const {
    if (names.size() == 1) return path_of(names[0]) + " is";
    return fmt::format("{} frames, from {} to {}, are", names.size(), path_of(names.front()),
                       names.back());
  }

  /// What is left of the journal, if it is not all there.
  std::optional<JournalReader::Extent> shortfall(const std::string& name) const {
    const JournalMark& mark = output_.journals.at(name);
    JournalReader reader(folder_ / name);
    while ((mark.bytes == 0 || reader.passed().bytes < mark.bytes) && reader.next(time_)) continue;
    const JournalReader::Extent& passed = reader.passed();
    if (mark.bytes > 0) {
      if (mark_of_journal(folder_ / name, passed.bytes) == mark) return std::nullopt;
      return passed;
    }
    // Version 1 kept no length. But a kill tears only records that came after the checkpoint.
    const bool lacks_frames = name == file_names::netcdf_journal && output_.frames > 0 &&
                              passed.last_time < run_.output.times[output_.frames - 1];
    if (reader.heading().empty() || reader.time_of_damage() || lacks_frames) return passed;
    return std::nullopt;
  }

  void note_if_unsealed(const std::string& journal, const std::string& file) {
    if (output_.journals.at(journal).bytes > 0) return;
    found_.notices.push_back(fmt::format(
        "{} is from a release that stored no checksum of it, so a changed value in its earlier "
        "frames would pass unseen",
        path_of(file)));
  }

  void inspect_journal(const std::string& name) {
    if (!folder_.has(name)) {
      const bool is_netcdf = name == file_names::netcdf_journal;
      const std::string text = fmt::format(
          "{} is missing{}, and with it what the run had gathered for that format", path_of(name),
          is_netcdf ? fmt::format(", as is {}", file_names::netcdf) : "");
      if (earlier_.left_more_than_checkpoint()) return found_.damage.push_back(text + '.');
      return found_.notices.push_back(text);
    }
    const std::optional<JournalReader::Extent> left = shortfall(name);
    if (!left) return note_if_unsealed(name, name);
    found_.damage.push_back(
        left->records == 0
            ? fmt::format("{} is damaged from its start.", path_of(name))
            : fmt::format("{} is damaged or cut short; its first {} records, up to t = {:.9g}, "
                          "are intact.",
                          path_of(name), left->records, left->last_time));
  }

  void unpack_netcdf() {
    const std::string name(file_names::netcdf), journal(file_names::netcdf_journal);
    const bool is_expected = output_.journals.contains(journal);
    // The NetCDF library is not safe on a damaged file.
    std::string cause = "it has changed since it was written";
    if (!earlier_.manifest().lists(name) || earlier_.manifest().matches(name)) {
      cause = unpack_netcdf_journal(run_, output_.frames);
    }
    if (cause.empty() && is_expected && shortfall(journal)) {
      folder_.remove(journal);
      cause = "its frames are not those that were written";
    }
    if (!is_expected) return;
    if (cause.empty()) return note_if_unsealed(journal, name);
    found_.damage.push_back(
        fmt::format("{} cannot give back the earlier frames: {}.", path_of(name), cause));
    found_.useless_files.push_back(name);
  }

  const OutputFolder& folder_;
  EarlierRun earlier_;
  const RunDescription& run_;
  const OutputState& output_;
  double time_;
  Inspection found_;
};

}  // namespace

JournalMarks secure_files(const OutputFolder& folder) {
  JournalMarks marks;
  for (const RunFile& file : run_files) {
    const std::string name(file.name);
    if (file.kind != RunFile::Kind::journal || !folder.will_write(name)) continue;
    std::error_code missing;
    const std::uintmax_t size = std::filesystem::file_size(folder / name, missing);
    sync_file(folder / name);
    marks[name] = mark_of_journal(folder / name, missing ? 0 : size);
  }
  sync_folder(folder.path());
  return marks;
}

Inspection inspect_files(const OutputFolder& folder, const RunDescription& run,
                         const OutputState& output, double time, bool strict) {
  return Inspector(folder, run, output, time).inspect(strict);
}

}  // namespace incell::engine
