// The list of the files that runs wrote in an output folder. It tells them from the user's files,
// and shows later damage. See io/stored-formats.md for the format.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace incell::engine {

struct Fingerprint {
  std::uint64_t size = 0;
  std::uint32_t checksum = 0;

  void add(std::string_view bytes);
  friend bool operator==(const Fingerprint&, const Fingerprint&) = default;
};

/// Nothing if it is no regular file, or cannot be read.
std::optional<Fingerprint> fingerprint_of(const std::filesystem::path& file);

class Manifest {
 public:
  static constexpr std::string_view file_name = "checkpoint.files";
  /// The text of an empty manifest.
  static constexpr std::string_view heading = "InCell files 1\n";

  /// Adds a result to the manifest of its folder, if there is one. A line that is lost only
  /// makes the engine more careful with that file, so a failure just gives false.
  static bool enter(const std::filesystem::path& file, const Fingerprint& fingerprint);

  /// Passes over damaged lines.
  explicit Manifest(std::filesystem::path folder);

  /// Whether there is one, and no line of it is damaged.
  bool is_whole() const { return is_whole_; }
  bool lists(const std::string& name) const { return entries_.contains(name); }
  /// Whether the file now has bytes that were once written under its name.
  bool matches(const std::string& name) const;
  /// The last entry of each file that exists, so that it does not depend on restarts.
  std::string tidy_text() const;

 private:
  std::filesystem::path folder_;
  bool is_whole_ = false;
  std::multimap<std::string, Fingerprint> entries_;
};

}  // namespace incell::engine
