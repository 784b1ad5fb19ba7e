#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace incell::engine {

/// A user's text file or pipe as UTF-8 with "\n" line ends, whether it was saved as UTF-8, UTF-16,
/// UTF-32, Latin-1 or Windows-1252. `what` is its role in messages, such as "run file".
/// Throws Error (bad_input) if it cannot be read, is not text, or exceeds `most_mebibytes`.
std::string read_text_file(const std::filesystem::path& file, std::string_view what,
                           std::size_t most_mebibytes);

bool is_utf8(std::string_view bytes);

}  // namespace incell::engine
