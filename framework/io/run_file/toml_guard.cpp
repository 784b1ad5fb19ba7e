#include "io/run_file/toml_guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace incell::engine {
namespace {

constexpr std::string_view pasted_space = "\u00A0";

class TomlGuard {
 public:
  TomlGuard(std::string_view text, const Place& origin) : text_(text), origin_(origin) {}

  std::string run() {
    while (at_ < text_.size()) {
      const std::size_t start = at_;
      const char letter = text_[at_];
      if (letter == '#') {
        at_ = std::min(text_.find('\n', at_), text_.size());
        continue;
      }
      // Text copied from a web page has these in place of spaces.
      if (text_.substr(at_).starts_with(pasted_space)) {
        at_ += pasted_space.size();
        kept_ += ' ';
        continue;
      }
      if (letter == '"' || letter == '\'') {
        skip_string(letter);
      } else {
        check_plain(letter);
        ++at_;
      }
      if (letter != ' ' && letter != '\t') starts_line_ = letter == '\n';
      kept_ += text_.substr(start, at_ - start);
    }
    return std::move(kept_);
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    Place place = origin_;
    if (!place.on_command_line()) {
      place.line = 1 + static_cast<int>(std::count(text_.begin(), text_.begin() + at_, '\n'));
    }
    throw place.error(cause);
  }

  char peek(std::size_t at) const { return at < text_.size() ? text_[at] : '\n'; }
  static bool is_ascii(char letter) { return (letter & 0x80) == 0; }

  void check_plain(char letter) {
    if (!is_ascii(letter)) {
      std::size_t length = 1;
      while ((peek(at_ + length) & 0xC0) == 0x80) ++length;
      refuse(
          fmt::format("the character {} may stand only in a string or a comment; retype it with "
                      "plain ASCII letters, spaces and quotation marks",
                      in_quotes(text_.substr(at_, length))));
    }
    if (!in_key_ && letter == '-' && std::isdigit(static_cast<unsigned char>(kept_.back())) != 0) {
      refuse("a date or a formula needs quotation marks");
    }
    if (letter == '=' && !in_key_)
      refuse(
          "a second = follows a value; give each key its own line, or part them with commas inside "
          "{ }");
    if (letter == '[' || letter == '{') check_start_of_value();
    if (letter == '[' && open_.empty() && starts_line_) check_header();
    if (letter == '[' || letter == '{') open_ += letter == '[' ? ']' : '}';
    if (letter == ']' || letter == '}') {
      if (open_.empty()) refuse(fmt::format("this {} closes nothing; remove it", letter));
      if (open_.back() != letter) refuse(fmt::format("expected {}, not {}", open_.back(), letter));
      open_.pop_back();
    }
    if (letter == '=' || letter == '}') in_key_ = false;
    if (letter == '{' || (letter == ',' && open_.ends_with('}')) ||
        (letter == '\n' && open_.empty())) {
      in_key_ = true;
    }
    if (letter == '.') ++dots_;
    if (letter == '=' || letter == ',' || letter == '\n') dots_ = 0;
    if (dots_ >= deepest_nesting || open_.size() > deepest_nesting) {
      refuse(fmt::format("nested deeper than the limit of {} levels", deepest_nesting));
    }
  }

  /// After a number, toml++ would read on into a string as if it were more digits.
  void check_start_of_value() const {
    if (in_key_ || std::string_view("=[, \t\n").find(kept_.back()) != std::string_view::npos)
      return;
    refuse(fmt::format("{} stands inside a value; remove it, or put the value in quotation marks",
                       text_[at_]));
  }

  void check_header() const {
    const std::size_t name = at_ + (peek(at_ + 1) == '[' ? 2 : 1);
    const char first = peek(text_.find_first_not_of(" \t", name));
    const bool starts_key = std::isalnum(static_cast<unsigned char>(first)) != 0 ||
                            std::string_view("_-\"'").find(first) != std::string_view::npos;
    if (!starts_key) refuse("a table's header needs a plain name, as in [mesh]");
  }

  void skip_string(char quote) {
    check_start_of_value();
    const std::string triple(3, quote);
    const bool is_long = text_.substr(at_).starts_with(triple);
    for (std::size_t at = at_ + (is_long ? 3 : 1); at < text_.size(); ++at) {
      if (text_[at] == '\n' && !is_long) break;
      if (text_[at] == '\\' && quote == '"') {
        if (!is_ascii(peek(text_.find_first_not_of(" \t\n", ++at)))) {
          refuse("a backslash starts no known escape; write \\\\, or use 'single quotes'");
        }
      } else if (text_[at] == quote && (!is_long || text_.substr(at).starts_with(triple))) {
        // Up to two more quotation marks belong to a long string.
        at_ =
            is_long ? std::min({text_.find_first_not_of(quote, at), at + 5, text_.size()}) : at + 1;
        return;
      }
    }
    refuse(fmt::format("a string is not closed; add its last {}", quote));
  }

  std::string_view text_;
  const Place& origin_;
  std::size_t at_ = 0;
  std::string kept_, open_;
  int dots_ = 0;
  bool starts_line_ = true, in_key_ = true;
};

}  // namespace

std::string guarded_toml(std::string_view text, const Place& origin) {
  return TomlGuard(text, origin).run();
}

}  // namespace incell::engine
