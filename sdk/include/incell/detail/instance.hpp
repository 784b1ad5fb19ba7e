// A model as the engine holds it, and the barrier that keeps exceptions on this side.
#pragma once

#include <cstdint>
#include <cstdio>
#include <exception>
#include <string_view>

#include "incell/detail/members.hpp"

namespace incell::detail {

inline thread_local char last_error[512];

/// Call it in a handler.
inline std::int32_t record_exception() noexcept {
  try {
    throw;
  } catch (const std::exception& error) {
    std::snprintf(last_error, sizeof last_error, "%s", error.what());
  } catch (...) {
    std::snprintf(last_error, sizeof last_error, "an exception that is not a std::exception");
  }
  return INCELL_FAILED;
}

struct Ability {
  IncellFunction function = nullptr;
  bool is_generated = false;
};

/// What the engine's `void* model` points to, whichever family of paths was chosen.
struct AnyInstance {
  virtual ~AnyInstance() = default;
  virtual Ability find(std::string_view name) const = 0;
  virtual void matrix(const double* u, double* a) const = 0;
  int width = INCELL_WIDTH_BASELINE;
  bool parameters_vary = false;
};

template <class M>
struct Instance : AnyInstance {
  M model{};
  StateOf<M> standing;  ///< see standing_fields
};

/// Turns `void body(Instance<M>&, ...)` into a function of the C boundary.
template <auto body>
struct Guarded;
template <class Self, class... Argument, void (*body)(Self&, Argument...)>
struct Guarded<body> {
  static std::int32_t call(void* model, Argument... arguments) noexcept {
    try {
      body(static_cast<Self&>(*static_cast<AnyInstance*>(model)), arguments...);
      return INCELL_OK;
    } catch (...) {
      return record_exception();
    }
  }
};

/// The compiler checks the body against the boundary's `Signature`.
template <class Signature, auto body>
Ability offer(bool is_generated = false) {
  const Signature function = Guarded<body>::call;
  return {reinterpret_cast<IncellFunction>(function), is_generated};
}

}  // namespace incell::detail
