#pragma once

#include <exception>
#include <span>
#include <string>
#include <vector>

#include "numerics/state.hpp"

namespace incell::engine {

/// The ranks that share a mesh. All of them make each call together. This base is for one rank.
class Communicator {
 public:
  virtual ~Communicator() = default;

  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }

  /// Sends the first half of `data` to the rank on the left and the second half to the one on the
  /// right, periodically, and puts in each half what came from that side.
  virtual void swap_with_neighbours(std::span<double> data) const {
    const std::size_t half = data.size() / 2;
    for (std::size_t j = 0; j < half; ++j) std::swap(data[j], data[half + j]);
  }
  virtual void keep_largest(std::span<double> /*values*/) const {}
  /// Each value is +0 on all ranks but one; afterwards all have its bits.
  virtual void share(std::span<double> /*values*/) const {}
  /// Replaces each rank's list with all the lists, in the order of the ranks.
  virtual void concatenate(std::vector<Index>& /*items*/) const {}
  /// The texts of all ranks that have one, in the order of the ranks.
  std::vector<std::string> gather_texts(const std::string& own) const {
    std::vector<Index> words(own.empty() ? 0 : 2 + own.size() / sizeof(Index));
    if (!own.empty())
      words[0] = std::ssize(own), own.copy(reinterpret_cast<char*>(&words[1]), own.size());
    concatenate(words);
    std::vector<std::string> texts;
    for (std::size_t at = 0; at < words.size(); at += 2 + texts.back().size() / sizeof(Index))
      texts.emplace_back(reinterpret_cast<const char*>(&words[at + 1]), words[at]);
    return texts;
  }
  /// If any rank has a failure, all throw that of the first.
  virtual void raise(const std::exception_ptr& failure) const {
    if (failure) std::rethrow_exception(failure);
  }
};

}  // namespace incell::engine
