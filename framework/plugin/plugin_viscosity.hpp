#pragma once

#include "model/viscous/viscosity.hpp"
#include "plugin/abilities.hpp"

namespace incell::engine {

class PluginViscosity final : public Viscosity {
 public:
  explicit PluginViscosity(std::shared_ptr<const Abilities> plugin)
      : plugin_(std::move(plugin)), size_(plugin_->declaration().unknowns) {}

  void matrices(Index count, ConstRows u, Rows r) const override {
    Matrix one(size_);
    for (Index j = 0; j < count; ++j) {
      plugin_->call(plugin_->viscosity, u.get(j, size_).data(), one.data());
      for (int k = 0; k < size_ * size_; ++k) r[k][j] = one.data()[k];
    }
  }
  bool has_dissipation() const override { return static_cast<bool>(plugin_->dissipation); }
  void dissipation(Index count, ConstRows u, ConstRows u_x, Rows q) const override {
    State one(size_);
    for (Index j = 0; j < count; ++j) {
      plugin_->call(plugin_->dissipation, u.get(j, size_).data(), u_x.get(j, size_).data(),
                    one.data());
      q.set(j, one);
    }
  }

 private:
  std::shared_ptr<const Abilities> plugin_;
  int size_;
};

}  // namespace incell::engine
