#include "io/table/lines.hpp"

#include "io/text_file.hpp"

namespace incell::engine {

TableLines::TableLines(const std::filesystem::path& file) : file_(file) {
  if (std::error_code failure; !std::filesystem::exists(file, failure) && !failure) {
    throw error(0, 0, "there is no such file; a relative path starts at the run file's folder");
  }
  text_ = read_text_file(file, "table", largest_table_mebibytes);
}

bool TableLines::next(std::string& line) {
  if (position_ >= text_.size()) return false;
  const std::size_t length = std::min(text_.find('\n', position_), text_.size()) - position_;
  if (length > longest_table_line) {
    throw error(number_ + 1, 0, "a line may hold 1 MiB; give each x a row of its own");
  }
  line.assign(text_, position_, length);
  position_ += length + 1;
  ++number_;
  return true;
}

void TableLines::rewind(std::int64_t number) {
  position_ = 0;
  for (number_ = 0; number_ + 1 < number; ++number_) position_ = text_.find('\n', position_) + 1;
}

}  // namespace incell::engine
