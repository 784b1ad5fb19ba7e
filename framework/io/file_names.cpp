#include "io/file_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>

namespace incell::engine {

std::string file_names::frame(int number) { return fmt::format("frame-{:04}.csv", number); }

int file_names::frame_number(std::string_view name) {
  int number = 0;
  std::from_chars(name.data() + (name.find('-') + 1), name.data() + name.size(), number);
  return number > 0 && name == frame(number) ? number : 0;
}

bool RunFile::has_sign(const std::filesystem::path& file) const {
  constexpr std::size_t head_length = 400;
  return !sign.empty() && start_of_file(file, head_length).find(sign) != std::string::npos;
}

const RunFile* run_file_named(std::string_view name) {
  if (file_names::frame_number(name) > 0) name = file_names::final_state;
  const auto found = std::ranges::find(run_files, name, &RunFile::name);
  return found == run_files.end() ? nullptr : &*found;
}

std::string start_of_file(const std::filesystem::path& file, std::size_t length) {
  std::error_code missing;
  const std::uintmax_t size = std::filesystem::file_size(file, missing);
  if (missing) return {};
  std::string text(std::min<std::uintmax_t>(length, size), '\0');
  std::ifstream stream(file, std::ios::binary);
  stream.read(text.data(), std::ssize(text));
  text.resize(static_cast<std::size_t>(stream.gcount()));
  return text;
}

}  // namespace incell::engine
