#pragma once
// The abilities of two dimensions, as incell/abi.h describes them.

#include <concepts>
#include <stdexcept>
#include <string_view>
#include <type_traits>

#include "incell/detail/block_abilities.hpp"
#include "incell/plane.hpp"

namespace incell::detail {

template <class M>
concept has_streams = requires {
  { &M::streams } -> points_to_list_of<Stream>;
};
template <class M>
concept has_vectors = requires {
  { &M::vectors } -> points_to_list_of<Components>;
};

template <class M>
struct PlaneAbilities {
  static constexpr int size = M::unknown_count;
  using Self = const Instance<M>;
  using In = IncellInput;
  using Out = IncellOutput;

  static constexpr int streams = [] {
    if constexpr (has_streams<M>) return static_cast<int>(std::extent_v<decltype(M::streams)>);
    return 1;
  }();

  static int index_of(const char* name) {
    if (name == nullptr) return -1;
    const int index = variable_index<M>(name);
    if (index < 0) throw std::invalid_argument("`streams` or `vectors` names no variable");
    return index;
  }

  static void plane(Self& /*self*/, IncellPlane* result) {
    *result = {};
    if constexpr (has_streams<M>) {
      static_assert(!has_vectors<M>, "InCell: a model has `streams` or `vectors`, and not both");
      static_assert(streams <= INCELL_MAX_STREAMS, "InCell: too many streams");
      for (const Stream& stream : M::streams) {
        IncellStream& entry = result->streams[result->stream_count++];
        entry.momentum = index_of(stream.momentum.name);
        entry.velocity = index_of(stream.velocity.name);
        entry.momentum_names[0] = stream.momentum.x, entry.momentum_names[1] = stream.momentum.y;
        entry.velocity_names[0] = stream.velocity.x, entry.velocity_names[1] = stream.velocity.y;
        for (int part = 0; part < INCELL_MAX_STREAMS; ++part) {
          entry.masses[part] = index_of(stream.masses[part]);
          entry.energies[part] = index_of(stream.energies[part]);
        }
      }
    } else {
      static_assert(2 * std::extent_v<decltype(M::vectors)> <= size, "InCell: too many vectors");
      for (const Components& vector : M::vectors) {
        result->vectors[result->vector_count][0] = index_of(vector.x);
        result->vectors[result->vector_count++][1] = index_of(vector.y);
      }
    }
  }

  static void plane_source(Self& self, Index count, In u, In across, In parameters, Out result) {
    BlockAbilities<M>::with_parameters(self, parameters, [&](const auto& at) {
      for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
        store(result, j, at(model, j).plane_source(load<size>(u, j), load<streams>(across, j)));
      });
    });
  }

  static void plane_relax(Self& self, Index count, Out u, In across, In parameters,
                          const double* dt) {
    BlockAbilities<M>::with_parameters(self, parameters, [&](const auto& at) {
      for_each_entry<Writes::in_place>(self.model, self.width, count, [=](const M& model, Index j) {
        store(u, j, at(model, j).plane_relax(load<size>(u, j), load<streams>(across, j), dt[j]));
      });
    });
  }

  static void plane_flux(Self& self, Index count, In u, In across, Out result) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      store(result, j, model.plane_flux(load<size>(u, j), load<streams>(across, j)));
    });
  }

  static Ability find(std::string_view name) {
    if constexpr (requires { &M::plane_source; }) {
      if (name == "plane_source") return offer<IncellPlaneSource, plane_source>();
    }
    if constexpr (requires { &M::plane_relax; }) {
      if (name == "plane_relax") return offer<IncellPlaneRelax, plane_relax>();
    }
    if constexpr (requires { &M::plane_flux; }) {
      if (name == "plane_flux") return offer<IncellBlockPairMap, plane_flux>();
    }
    return name == "plane" ? offer<IncellGetPlane, plane>() : Ability{};
  }
};

}  // namespace incell::detail
