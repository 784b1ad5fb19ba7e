#include "io/earlier_run.hpp"

#include <fstream>

#include "io/json.hpp"

namespace incell::engine {

EarlierRun::EarlierRun(std::filesystem::path folder)
    : folder_(std::move(folder)), manifest_(folder_) {
  if (!has(file_names::summary)) return;
  const Json summary = Json::parse(std::ifstream(folder_ / file_names::summary), nullptr, false);
  wrote_all_files_ = summary.contains("status") && !summary.contains("unwritten");
  // A failed run would only fail again.
  has_ended_ = wrote_all_files_ && summary["status"] != "interrupted";
}

bool EarlierRun::left_more_than_checkpoint() const {
  return has(file_names::resolved) || has(file_names::summary) || manifest_.is_whole();
}

bool EarlierRun::is_unfinished() const { return has(file_names::checkpoint) && !has_ended_; }

Origin EarlierRun::origin_of(const std::string& name) const {
  if (manifest_.lists(name)) {
    // To replace a link loses nothing.
    std::error_code missing;
    const bool is_link = std::filesystem::is_symlink(folder_ / name, missing);
    return is_link || manifest_.matches(name) ? Origin::written : Origin::doubtful;
  }
  if (has(name)) return Origin::written;
  // A restart of a run without a manifest leaves its earlier frames unlisted.
  if (manifest_.is_whole() && file_names::frame_number(name) == 0) return Origin::foreign;
  const bool was_used = left_more_than_checkpoint() || has(file_names::checkpoint);
  return was_used ? Origin::doubtful : Origin::foreign;
}

}  // namespace incell::engine
