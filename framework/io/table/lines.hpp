#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "problem/data_table.hpp"

namespace incell::engine {

inline constexpr std::size_t largest_table_mebibytes = 2048, longest_table_line = 1 << 20;
inline constexpr std::int64_t last_header_line = 1000;

/// The lines of a table's file, one at a time.
class TableLines {
 public:
  explicit TableLines(const std::filesystem::path& file);

  /// False at the end of the file.
  bool next(std::string& line);
  /// Of the line that `next` gave last, from 1.
  std::int64_t number() const { return number_; }
  /// Makes the line of that number the next.
  void rewind(std::int64_t number);

  Error error(std::int64_t line, std::size_t column, std::string_view cause) const {
    return table_error(file_, line, column, cause);
  }

 private:
  std::filesystem::path file_;
  std::string text_;
  std::size_t position_ = 0;
  std::int64_t number_ = 0;
};

}  // namespace incell::engine
