// The envelope of a checkpoint, the same in every version: signature, version, header, cells and
// checksum. See io/stored-formats.md.
#pragma once

#include <filesystem>
#include <fstream>

#include "io/atomic_file.hpp"
#include "io/checkpoint_header.hpp"

namespace incell::engine {

/// Replaces the file atomically. Every member throws Error (output_failed).
class CheckpointWriter {
 public:
  CheckpointWriter(const std::filesystem::path& file, CheckpointHeader header);
  void write(std::string_view cells) { file_.write(cells); }
  void commit();

 private:
  AtomicFile file_;
};

/// Every member throws Error (bad_input), with the cause.
class CheckpointReader {
 public:
  /// Checks the whole file.
  explicit CheckpointReader(std::filesystem::path file);

  std::uint64_t version() const { return version_; }
  const CheckpointHeader& header() const { return header_; }
  std::uintmax_t cell_bytes() const { return cell_bytes_; }
  /// The next bytes of the cells.
  std::string read(std::size_t length);

  [[noreturn]] void refuse(std::string_view cause) const;

 private:
  std::uint64_t read_word();
  void verify_checksum(std::uintmax_t size);

  std::filesystem::path file_;
  std::ifstream stream_;
  std::uint64_t version_ = 0;
  std::uintmax_t cell_bytes_ = 0;
  CheckpointHeader header_;
};

}  // namespace incell::engine
