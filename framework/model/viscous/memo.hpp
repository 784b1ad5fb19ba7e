#pragma once

#include <mutex>
#include <string>
#include <unordered_map>

#include "numerics/state.hpp"

namespace incell::engine {

/// The bits of some numbers.
struct MemoKey {
  MemoKey& operator<<(double value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    return *this;
  }
  MemoKey& operator<<(const State& u) {
    bytes.append(reinterpret_cast<const char*>(u.data()), u.size() * sizeof(double));
    return *this;
  }

  std::string bytes;
};

/// Recent values of a function that depends on its key alone, for any thread. What it holds
/// changes the time of a call, and never the result.
template <class Value>
class Memo {
 public:
  /// It keeps values whose weights add up to between one and two times the capacity.
  Memo(std::size_t capacity, std::size_t (*weight)(const Value&))
      : capacity_(capacity), weight_(weight) {}

  template <class Function>
  Value get(const MemoKey& key, const Function& function) const {
    std::unique_lock lock(mutex_);
    if (const auto found = young_.find(key.bytes); found != young_.end()) return found->second;
    auto kept = old_.extract(key.bytes);
    lock.unlock();
    Value value = kept ? std::move(kept.mapped()) : function();
    lock.lock();
    if (load_ >= capacity_) old_.swap(young_), young_.clear(), load_ = 0;
    load_ += weight_(value);
    young_.emplace(key.bytes, value);
    return value;
  }

 private:
  std::size_t capacity_;
  std::size_t (*weight_)(const Value&);
  mutable std::size_t load_ = 0;
  mutable std::mutex mutex_;
  mutable std::unordered_map<std::string, Value> young_, old_;
};

}  // namespace incell::engine
