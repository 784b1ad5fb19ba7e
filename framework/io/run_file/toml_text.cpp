#include "io/run_file/toml_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "base/nearest.hpp"
#include "io/text_file.hpp"

namespace incell::engine {
namespace {

constexpr std::string_view file_url = "file://";

std::string as_file_url(std::string_view path) {
  std::string url(file_url);
  for (const unsigned char byte : path) {
    const bool is_plain = byte < 0x80 && byte != '%';
    url += is_plain ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return url;
}

}  // namespace

std::string path_from_toml(std::string_view text) {
  if (!text.starts_with(file_url)) return std::string(text);
  std::string path;
  for (std::size_t at = file_url.size(); at < text.size(); ++at) {
    const std::string_view digits = text.substr(at + 1, 2);
    unsigned char byte = 0;
    const bool is_escape =
        text[at] == '%' && digits.size() == 2 &&
        std::from_chars(digits.data(), digits.data() + 2, byte, 16).ptr == digits.data() + 2;
    path += is_escape ? static_cast<char>(byte) : text[at];
    if (is_escape) at += 2;
  }
  return path;
}

std::string toml_real(double value) {
  const std::string text = fmt::format("{}", value);
  return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

std::string toml_string(std::string_view text) {
  if (!is_utf8(text)) return toml_string(as_file_url(text));
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') result += '\\';
    if (std::iscntrl(static_cast<unsigned char>(letter)) != 0) {
      result += fmt::format("\\u{:04X}", static_cast<int>(letter));
    } else {
      result += letter;
    }
  }
  return result + '"';
}

std::string toml_key(const std::string& name) {
  const bool is_bare = std::all_of(name.begin(), name.end(), [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  });
  return is_bare ? name : toml_string(name);
}

std::string toml_reals(const std::vector<double>& values) {
  std::vector<std::string> items(values.size());
  std::transform(values.begin(), values.end(), items.begin(), toml_real);
  return '[' + listed(items) + ']';
}

std::string toml_inline_table(const std::vector<std::string>& pairs) {
  return pairs.empty() ? "{}" : "{ " + listed(pairs) + " }";
}

}  // namespace incell::engine
