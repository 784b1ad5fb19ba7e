// What a writer has gathered so far, on disk: memory stays flat, and a restart finds it again.
// The format is described in io/stored-formats.md.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace incell::engine {

class JournalReader;

/// Every member throws Error (output_failed).
class Journal {
 public:
  /// Keeps an existing file's intact records up to the time `resume_at`, if it has this heading,
  /// which is a line that names the format of the records.
  Journal(std::filesystem::path file, const std::string& heading, std::optional<double> resume_at);

  void add(double time, std::string_view bytes);
  /// A record in parts, whose sizes add up to `size`.
  void begin(double time, std::uint64_t size);
  void write(std::string_view bytes);
  void end();

  struct Record {
    double time;
    std::uint64_t unread;  ///< at first its size
    JournalReader& reader;

    void read(void* bytes, std::uint64_t count);
  };
  using Visitor = std::function<void(Record& record)>;
  /// A record is checked after its visit, so use what was read only when this has returned.
  void for_each(const Visitor& visit) const;

  /// Whether records of an earlier run were taken over.
  bool resumed() const { return resumed_; }

 private:
  void create(const std::string& heading, std::uint64_t records_of_version_1);
  void require_good() const;

  std::filesystem::path file_;
  std::ofstream stream_;
  std::uint32_t checksum_ = 0;
  bool resumed_ = false;
};

/// Reads a journal of either version, as far as it is intact. Any bytes are safe to read.
class JournalReader {
 public:
  explicit JournalReader(std::filesystem::path file);

  /// Goes past the next record, if it is intact and not later than `until`.
  bool next(double until = std::numeric_limits<double>::infinity(),
            const Journal::Visitor& visit = {});

  int version() const { return version_; }
  /// Empty if the file is no journal.
  const std::string& heading() const { return heading_; }

  /// What has been passed, and found intact.
  struct Extent {
    std::uint64_t bytes = 0, records = 0;
    std::uint32_t checksum = 0;
    double last_time = -std::numeric_limits<double>::infinity();
  };
  const Extent& passed() const { return passed_; }
  bool is_at_end() const { return passed_.bytes == size_; }
  /// The time in the record that `next` found damaged, if it has one.
  std::optional<double> time_of_damage() const { return time_of_damage_; }

 private:
  friend struct Journal::Record;
  bool read(void* bytes, std::uint64_t count);
  std::string read_line();

  std::filesystem::path file_;
  std::ifstream stream_;
  std::uint64_t size_ = 0;
  int version_ = 1;
  std::string heading_;
  std::uint32_t checksum_ = 0;
  Extent passed_;
  std::optional<double> time_of_damage_;
};

/// How far a journal had come at a checkpoint. Its last seal vouches for every byte before it.
struct JournalMark {
  std::uint64_t bytes = 0;  ///< 0 if a checkpoint of version 1 says only that there is a journal
  std::uint64_t seal = 0;

  friend bool operator==(const JournalMark&, const JournalMark&) = default;
};

/// The mark of the file's first `bytes`.
JournalMark mark_of_journal(const std::filesystem::path& file, std::uint64_t bytes);

}  // namespace incell::engine
