// All that a model's source needs to include.
#pragma once

#include "incell/detail/table.hpp"
#include "incell/model.hpp"
#include "incell/roots.hpp"
#include "incell/spectrum.hpp"

#ifdef __FAST_MATH__
#error "InCell: -ffast-math and -Ofast break the checks for NaN; build the plugin without them"
#endif

/// Exports a model. With several families of paths, list one struct for each, the default first.
#define INCELL_PLUGIN(...)                            \
  extern "C" const IncellPlugin* incell_plugin() {    \
    return incell::detail::Table<__VA_ARGS__>::get(); \
  }
