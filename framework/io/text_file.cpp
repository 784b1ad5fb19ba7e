#include "io/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "base/error.hpp"

namespace incell::engine {
namespace {

std::string read_bytes(const std::filesystem::path& file, std::string_view what,
                       std::size_t most_mebibytes) {
  const auto refusal = [&](std::string_view cause) {
    return Error(ExitStatus::bad_input,
                 fmt::format("{}: cannot read the {}: {}", file.string(), what, cause));
  };
  const std::size_t limit = most_mebibytes << 20;
  const std::string too_large =
      fmt::format("it is larger than the limit of {} MiB", most_mebibytes);
  std::error_code not_regular;
  const auto size = std::filesystem::file_size(file, not_regular);
  if (!not_regular && size > limit) throw refusal(too_large);

  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> stream(std::fopen(file.c_str(), "rb"));
  if (!stream) throw refusal(std::strerror(errno));
  std::string bytes;
  if (!not_regular) bytes.reserve(size);
  std::array<char, 65536> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), stream.get())) {
    if (bytes.size() + count > limit) throw refusal(too_large);
    bytes.append(buffer.data(), count);
    // No text holds eight zeros in a row, and a device may give them for ever.
    if (bytes.find(std::string(8, '\0'), bytes.size() - count) != std::string::npos) break;
  }
  if (std::ferror(stream.get())) throw refusal(std::strerror(errno));
  return bytes;
}

/// ICU's detector is no help here: it takes some short tables in Latin-1 for UTF-16.
const char* charset_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  if (bytes.size() > 1 && bytes[0] * bytes[1] == 0) return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  return is_utf8(bytes) ? nullptr : "WINDOWS-1252";
}

/// A byte that is no letter becomes '?'.
std::string in_utf8(std::string bytes, const char* charset) {
  const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open("UTF-8", charset),
                                                          iconv_close);
  std::string text;
  std::array<char, 65536> buffer{};
  char* from = bytes.data();
  for (std::size_t left = bytes.size(); left > 0;) {
    char* to = buffer.data();
    std::size_t room = buffer.size();
    iconv(converter.get(), &from, &left, &to, &room);
    text.append(buffer.data(), to);
    if (to == buffer.data() && left > 0) text += '?', ++from, --left;
  }
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t length = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    text[length++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(length);
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  namespace utf = boost::locale::utf;
  for (auto at = bytes.begin(); at != bytes.end();) {
    if (!utf::is_valid_codepoint(utf::utf_traits<char>::decode(at, bytes.end()))) return false;
  }
  return true;
}

std::string read_text_file(const std::filesystem::path& file, std::string_view what,
                           std::size_t most_mebibytes) {
  std::string text = read_bytes(file, what, most_mebibytes);
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  std::size_t start = 0;
  while (std::string_view(text).substr(start).starts_with(byte_order_mark)) {
    start += byte_order_mark.size();
  }
  text.erase(0, start);
  if (const char* charset = charset_of(text)) text = in_utf8(std::move(text), charset);
  constexpr char dos_end_of_file = '\x1A';
  if (text.ends_with(dos_end_of_file)) text.pop_back();
  if (text.find('\0') != std::string::npos) {
    throw Error(ExitStatus::bad_input,
                fmt::format("{}: the {} is not text, or is cut short; save it as {}", file.string(),
                            what, what == "table" ? "CSV" : "plain text"));
  }
  unify_line_ends(text);
  return text;
}

}  // namespace incell::engine
