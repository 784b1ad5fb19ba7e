// The functions that formulas know. The parser's own list varies between its versions, and has
// random numbers in some.
#pragma once

#include <cmath>
#include <initializer_list>
#include <utility>

namespace incell::engine {

template <class... Arguments>
using NamedFunctions = std::initializer_list<std::pair<const char*, double (*)(Arguments...)>>;

inline const NamedFunctions<double> functions_of_one{
    {"sin", std::sin},
    {"cos", std::cos},
    {"tan", std::tan},
    {"asin", std::asin},
    {"acos", std::acos},
    {"atan", std::atan},
    {"sinh", std::sinh},
    {"cosh", std::cosh},
    {"tanh", std::tanh},
    {"asinh", std::asinh},
    {"acosh", std::acosh},
    {"atanh", std::atanh},
    {"exp", std::exp},
    {"log", std::log},
    {"ln", std::log},
    {"log2", std::log2},
    {"log10", std::log10},
    {"sqrt", std::sqrt},
    {"cbrt", std::cbrt},
    {"abs", std::fabs},
    {"floor", std::floor},
    {"ceil", std::ceil},
    {"round", std::round},
    {"rint", std::rint},
    {"erf", std::erf},
    {"erfc", std::erfc},
    {"sech", [](double a) { return 1 / std::cosh(a); }},
    {"sign", [](double a) { return a > 0   ? 1
                                   : a < 0 ? -1
                                           : a; }}};

inline const NamedFunctions<double, double> functions_of_two{
    {"pow", std::pow},
    {"atan2", std::atan2},
    {"hypot", std::hypot},
    {"mod", [](double a, double b) { return a - b * std::floor(a / b); }}};

}  // namespace incell::engine
