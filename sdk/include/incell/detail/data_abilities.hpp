// The abilities "data_file", "read_data", "station" and "warning", as incell/abi.h describes them.
#pragma once

#include "incell/data.hpp"
#include "incell/detail/point_abilities.hpp"

namespace incell::detail {

template <class M>
concept has_data_file = requires {
  &M::data_file;
};
template <class M>
concept has_stations = has_data_file<M> && requires {
  &M::stations;
};
template <class M>
concept has_warning = requires(const M& m, StateOf<M> u) {
  { m.warning(u) } -> std::same_as<Warning>;
};

template <class M>
struct DataAbilities {
  static constexpr int column_count() {
    int count = 0;
    for (const DataFile::Column& column : M::data_file.columns) count += column.name ? 1 : 0;
    return count;
  }

  static void data_file(const Instance<M>& /*self*/, IncellDataFile* result) {
    *result = {M::data_file.name, M::data_file.text, column_count(), {}};
    for (int k = 0; k < column_count(); ++k) {
      const DataFile::Column& column = M::data_file.columns[k];
      result->columns[k] = {column.name, nullptr, column.units,
                            column.is_optional ? INCELL_COLUMN_OPTIONAL : 0U};
    }
  }

  static void read_data(Instance<M>& self, std::int64_t rows, const double* const* columns,
                        std::int64_t* bad_row, std::int32_t* bad_column) {
    static_assert(
        requires(Columns given) { self.model.read_data(given); },
        "InCell: a data_file needs `void read_data(incell::Columns columns)`");
    std::span<const double> spans[column_count()];
    for (int k = 0; k < column_count(); ++k)
      spans[k] = {columns[k], static_cast<std::size_t>(rows)};
    try {
      self.model.read_data(Columns(spans));
    } catch (const BadRow& fault) {
      *bad_row = static_cast<std::int64_t>(fault.row), *bad_column = fault.column;
      throw;
    }
  }

  static void station(const Instance<M>& self, std::int64_t index, IncellStation* result,
                      double* u) {
    using Stations = std::span<const Station<M::unknown_count>>;
    static_assert(std::same_as<decltype(self.model.stations()), Stations>,
                  "InCell: write `std::span<const incell::Station<N>> stations() const`");
    const Stations all = self.model.stations();
    *result = {};
    result->count = std::ssize(all);
    if (index >= result->count) return;
    const auto& one = all[index];
    *result = {std::ssize(all),
               one.x,
               static_cast<std::int64_t>(one.row),
               std::ssize(one.outline),
               reinterpret_cast<const double*>(one.outline.data()),
               {one.banks[0], one.banks[1]}};
    PointAbilities<M>::write(one.state, u);
  }

  static void warning(const Instance<M>& self, const double* u, const char** kind,
                      const char** text) {
    const Warning found = self.model.warning(PointAbilities<M>::read(u));
    *kind = found.kind, *text = found.text;
  }

  static Ability find([[maybe_unused]] std::string_view name) {
    if constexpr (has_data_file<M>) {
      if (name == "data_file") return offer<IncellGetDataFile, data_file>();
      if (name == "read_data") return offer<IncellReadData, read_data>();
    }
    if constexpr (has_stations<M>) {
      if (name == "station") return offer<IncellGetStation, station>();
    }
    if constexpr (has_warning<M>) {
      if (name == "warning") return offer<IncellWarning, warning>();
    }
    return {};
  }
};

}  // namespace incell::detail
