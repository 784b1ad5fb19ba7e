#include "equations.hpp"

INCELL_PLUGIN(euler::Euler)
