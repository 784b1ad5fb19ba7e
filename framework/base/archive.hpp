// Values as bytes, in the types of io/stored-formats.md. One list of fields serves both to write
// and to read. A struct takes part through a function `void members(Archive&, Struct&)` in its
// namespace.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace incell::engine {

class Archive {
 public:
  /// For writing, which changes none of the values that are passed.
  Archive() = default;
  /// For reading. Any bytes are safe to read.
  explicit Archive(std::string_view bytes) : reads_(true), unread_(bytes) {}

  template <class... Values>
  void operator()(Values&&... values) {
    (pass(values), ...);
  }

  bool reads() const { return reads_; }
  /// Passes a list's length. When reading, it is at most `most` and at most what the bytes that
  /// are left can hold.
  std::size_t count(std::size_t present, std::size_t most = SIZE_MAX);
  void raw(void* data, std::size_t length);

  std::string written() && { return std::move(written_); }
  /// Whether the bytes held the values, and nothing else.
  bool was_read_whole() const { return !failed_ && unread_.empty(); }

 private:
  static constexpr std::size_t word = 8;

  template <class Value>
  void pass(Value& value) {
    if constexpr (std::is_enum_v<Value>) {
      auto number = static_cast<std::underlying_type_t<Value>>(value);
      pass(number);
      if (reads_) value = static_cast<Value>(number);
    } else if constexpr (std::is_integral_v<Value>) {
      auto wide = static_cast<std::int64_t>(value);
      raw(&wide, word);
      if (reads_) value = static_cast<Value>(wide);
      failed_ = failed_ || static_cast<std::int64_t>(value) != wide;
    } else {
      members(*this, value);
    }
  }
  void pass(double& value) { raw(&value, word); }
  void pass(std::string& text);

  template <class First, class Second>
  void pass(std::pair<First, Second>& pair) {
    (*this)(pair.first, pair.second);
  }

  template <class Value, std::size_t Size>
  void pass(std::array<Value, Size>& values) {
    for (Value& value : values) pass(value);
  }

  template <class Value>
  void pass(std::optional<Value>& value) {
    if (count(value ? 1 : 0, 1) == 0) return value.reset();
    pass(value ? *value : value.emplace());
  }

  // A list grows only as its items are read, so a false count costs no memory.
  template <class Value>
  void pass(std::vector<Value>& values) {
    const std::size_t size = count(values.size());
    if (reads_) values.clear();
    for (std::size_t i = 0; i < size && !failed_; ++i) {
      pass(reads_ ? values.emplace_back() : values[i]);
    }
  }

  template <class Key, class Value>
  void pass(std::map<Key, Value>& map) {
    std::vector<std::pair<Key, Value>> pairs(map.begin(), map.end());
    pass(pairs);
    if (reads_) map = {pairs.begin(), pairs.end()};
  }

  bool reads_ = false, failed_ = false;
  std::string_view unread_;
  std::string written_;
};

template <class... Values>
std::string pack(const Values&... values) {
  Archive archive;
  archive(const_cast<Values&>(values)...);
  return std::move(archive).written();
}

/// False if the bytes are not such values; the values then mean nothing.
template <class... Values>
[[nodiscard]] bool unpack(std::string_view bytes, Values&&... values) {
  Archive archive(bytes);
  archive(values...);
  return archive.was_read_whole();
}

/// One member of each item of a list whose length was passed earlier.
template <class Item, class Member>
struct MemberOfEach {
  std::vector<Item>& items;
  Member Item::*member;

  friend void members(Archive& archive, MemberOfEach& each) {
    for (Item& item : each.items) archive(item.*each.member);
  }
};

template <class Item, class Member>
MemberOfEach<Item, Member> member_of_each(std::vector<Item>& items, Member Item::*member) {
  return {items, member};
}

/// Values in tagged sections, so that a stored format can grow. A section that the bytes lack
/// leaves its values at their defaults. A released section never changes: add a new one.
class Sections {
 public:
  /// For writing.
  Sections() = default;
  /// For reading.
  explicit Sections(std::string_view bytes);

  template <class... Values>
  void operator()(const std::string& tag, Values&&... values) {
    if (!reads_) {
      by_tag_[tag] = pack(values...);
    } else if (const auto section = by_tag_.extract(tag)) {
      is_damaged_ = is_damaged_ || !unpack(section.mapped(), values...);
    }
  }

  std::string written() const { return pack(by_tag_); }
  bool is_damaged() const { return is_damaged_; }
  /// After reading: a tag that nobody asked for, if there is one.
  std::optional<std::string> unknown_tag() const;

 private:
  bool reads_ = false, is_damaged_ = false;
  std::map<std::string, std::string> by_tag_;
};

}  // namespace incell::engine
