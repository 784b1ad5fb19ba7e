#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace incell::engine {

class PluginLibrary;

/// A loaded plugin. Copies, and the models made from it, keep its library loaded.
class Plugin {
 public:
  /// Throws Error (bad_plugin), naming the file and the cause.
  explicit Plugin(const std::filesystem::path& file);

  const std::filesystem::path& file() const;
  const Declaration& declaration() const;

  /// `parameters` and `path` follow the order of the declaration. Uses chosen_vector_width().
  Model make_model(const std::vector<double>& parameters, int path) const;

 private:
  std::shared_ptr<const PluginLibrary> library_;
};

}  // namespace incell::engine
