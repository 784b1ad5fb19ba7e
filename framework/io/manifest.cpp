#include "io/manifest.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "base/checksum.hpp"
#include "io/file_names.hpp"

namespace incell::engine {
namespace {

std::string manifest_line(const std::string& name, const Fingerprint& fingerprint) {
  const std::string entry = fmt::format("{} {} {}", name, fingerprint.size, fingerprint.checksum);
  return fmt::format("{} {}", entry, checksum(entry));
}

}  // namespace

void Fingerprint::add(std::string_view bytes) {
  size += bytes.size();
  checksum = engine::checksum(bytes, checksum);
}

std::optional<Fingerprint> fingerprint_of(const std::filesystem::path& file) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(file, missing)) return std::nullopt;
  std::ifstream stream(file, std::ios::binary);
  Fingerprint fingerprint;
  for (std::string chunk(1 << 16, '\0'); stream;) {
    stream.read(chunk.data(), std::ssize(chunk));
    fingerprint.add({chunk.data(), static_cast<std::size_t>(stream.gcount())});
  }
  return stream.eof() && !stream.bad() ? std::optional(fingerprint) : std::nullopt;
}

bool Manifest::enter(const std::filesystem::path& file, const Fingerprint& fingerprint) {
  const std::string name = file.filename().string();
  const RunFile* kind = run_file_named(name);
  if (kind == nullptr || kind->kind != RunFile::Kind::result) return false;
  const int descriptor = ::open((file.parent_path() / file_name).c_str(),
                                O_WRONLY | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return false;
  // The line end comes first, so that a torn line does not spoil the next.
  const std::string line = '\n' + manifest_line(name, fingerprint);
  const ssize_t written = ::write(descriptor, line.data(), line.size());
  ::close(descriptor);
  return written == std::ssize(line);
}

Manifest::Manifest(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(folder_ / file_name, missing)) return;
  std::ifstream stream(folder_ / file_name, std::ios::binary);
  std::string line;
  is_whole_ = std::getline(stream, line) && line + '\n' == heading;
  while (std::getline(stream, line)) {
    std::string name;
    Fingerprint fingerprint;
    std::istringstream words(line);
    words.imbue(std::locale::classic());
    words >> name >> fingerprint.size >> fingerprint.checksum;
    if (line == manifest_line(name, fingerprint)) {
      entries_.emplace(name, fingerprint);
    } else if (!line.empty()) {
      is_whole_ = false;
    }
  }
}

std::string Manifest::tidy_text() const {
  std::map<std::string, Fingerprint> latest;
  for (const auto& [name, fingerprint] : entries_) latest[name] = fingerprint;
  std::string text(heading);
  for (const auto& [name, fingerprint] : latest) {
    std::error_code missing;
    if (exists(folder_ / name, missing)) text += '\n' + manifest_line(name, fingerprint);
  }
  return text;
}

bool Manifest::matches(const std::string& name) const {
  const std::optional<Fingerprint> now = fingerprint_of(folder_ / name);
  const auto [first, last] = entries_.equal_range(name);
  return std::any_of(first, last, [&](const auto& entry) { return entry.second == now; });
}

}  // namespace incell::engine
