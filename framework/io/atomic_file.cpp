#include "io/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "base/error.hpp"
#include "io/file_names.hpp"

namespace incell::engine {
namespace {

[[noreturn]] void fail_to_write(const std::filesystem::path& file, int cause = errno) {
  const bool is_full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  throw Error(ExitStatus::output_failed,
              fmt::format("cannot write {}: {}; {}choose another folder with --output",
                          file.string(), std::strerror(cause), is_full ? "make room, or " : ""));
}

/// The cause of a failure, or 0. A file system that cannot sync does not stop the run.
int sync_descriptor(int descriptor) {
  const char* choice = std::getenv("INCELL_SYNC");
  const bool is_declined = choice != nullptr && std::string_view(choice) == "0";
  if (is_declined || ::fsync(descriptor) == 0) return 0;
  return errno == EINVAL || errno == ENOSYS || errno == ENOTSUP ? 0 : errno;
}

void put_in_place(const std::filesystem::path& target, const Fingerprint& fingerprint) {
  // Without its entry, the file would pass for the user's.
  if (Manifest::enter(target, fingerprint)) sync_file(target.parent_path() / Manifest::file_name);
  if (::rename(partial_name(target).c_str(), target.c_str()) != 0) fail_to_write(target);
}

}  // namespace

std::filesystem::path partial_name(const std::filesystem::path& target) {
  return target.parent_path() / ("." + target.filename().string() + ".partial");
}

AtomicFile::AtomicFile(std::filesystem::path target)
    : target_(std::move(target)), partial_(partial_name(target_)) {
  ::unlink(partial_.c_str());
  descriptor_ = ::open(partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail_to_write(target_);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!partial_.empty()) ::unlink(partial_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  fingerprint_.add(bytes);
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_to_write(target_);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void AtomicFile::commit() {
  if (const int cause = sync_descriptor(descriptor_)) fail_to_write(target_, cause);
  // A network file system may report a full disk only now.
  if (::close(std::exchange(descriptor_, -1)) != 0) fail_to_write(target_);
  put_in_place(target_, fingerprint_);
  partial_.clear();
}

void write_whole_file(const std::filesystem::path& target, std::string_view bytes) {
  AtomicFile file(target);
  file.write(bytes);
  file.commit();
}

void commit_partial_file(const std::filesystem::path& target) {
  const std::optional<Fingerprint> fingerprint = fingerprint_of(partial_name(target));
  if (!fingerprint) fail_to_write(target);
  sync_file(partial_name(target));
  put_in_place(target, *fingerprint);
}

void sync_file(const std::filesystem::path& file) {
  const int descriptor = ::open(file.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return;
  const int cause = sync_descriptor(descriptor);
  ::close(descriptor);
  if (cause != 0) fail_to_write(file, cause);
}

void sync_folder(const std::filesystem::path& folder) {
  sync_file(folder / Manifest::file_name);
  sync_file(folder / ".");
}

}  // namespace incell::engine
