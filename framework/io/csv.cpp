#include "io/csv.hpp"

#include <fmt/compile.h>

#include <bit>
#include <cstring>

#include "io/atomic_file.hpp"
#include "io/folder.hpp"
#include "numerics/row_buffer.hpp"

namespace incell::engine {
namespace {

/// The longest number, -1.2345678901234567e-308, has 24 characters.
constexpr std::size_t number_room = 32;

/// Writes the numbers of one column. Solutions have long constant stretches, so it keeps the last.
class CsvColumn {
 public:
  char* append(char* out, double value) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    if (bits != bits_ || length_ == 0) {
      bits_ = bits;
      length_ = fmt::format_to(text_.data(), FMT_COMPILE("{}"), value) - text_.data();
    }
    std::memcpy(out, text_.data(), number_room);
    return out + length_;
  }

 private:
  std::array<char, number_room> text_{};
  std::uint64_t bits_ = 0;
  std::ptrdiff_t length_ = 0;
};

class CsvObserver : public Observer {
 public:
  explicit CsvObserver(std::filesystem::path folder) : folder_(std::move(folder)) {}

  std::string_view format() const override { return "csv"; }
  void frame(const Snapshot& now, int number) override {
    write_csv(folder_ / file_names::frame(number), now);
  }
  void finish(const Snapshot& last, const RunResult& result) override {
    if (result.ending == Ending::finished) write_csv(folder_ / file_names::final_state, last);
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace

std::string csv_cell(std::string_view text) {
  const bool looks_like_formula = text.find_first_of("=+-@\t\r") == 0;
  if (!looks_like_formula && text.find_first_of(",;\"\r\n") == text.npos) return std::string(text);
  std::string cell = looks_like_formula ? "\"'" : "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

void write_csv(const std::filesystem::path& file, const Snapshot& now) {
  write_csv(file, now.domain(), now.declaration().variables,
            [&](const Snapshot::Visitor& visit) { now.for_each_chunk(visit); });
}

void write_csv(const std::filesystem::path& file, const Domain& domain,
               const std::vector<VariableInfo>& variables,
               const std::function<void(const Snapshot::Visitor&)>& read) {
  AtomicFile csv(file);
  const std::vector<Coordinate>& coordinates = domain.coordinates();
  const auto places = static_cast<int>(coordinates.size());
  std::string text;
  std::vector<std::vector<std::string>> labels(coordinates.size());
  std::size_t longest_label = 0;
  for (int c = 0; c < places; ++c) {
    text += coordinates[c].name + ',';
    for (const std::string& label : coordinates[c].labels) {
      longest_label = std::max(longest_label, labels[c].emplace_back(csv_cell(label)).size());
    }
  }
  for (const VariableInfo& variable : variables) text += csv_cell(variable.name) + ',';
  text.back() = '\n';
  csv.write(text);

  std::vector<CsvColumn> columns(coordinates.size() + variables.size());
  const std::size_t row_room = columns.size() * number_room + coordinates.size() * longest_label;
  RowBuffer centres;
  read([&](Index first, Index count, ConstRows values) {
    centres.reserve(places, count);
    domain.centres(first, count, centres);
    text.resize(static_cast<std::size_t>(count) * row_room);
    char* out = text.data();
    for (Index j = 0; j < count; ++j) {
      for (int c = 0; c < places; ++c) {
        out = labels[c].empty()
                  ? columns[c].append(out, centres[c][j])
                  : std::ranges::copy(labels[c][static_cast<std::size_t>(centres[c][j])], out).out;
        *out++ = ',';
      }
      for (int k = 0; k < std::ssize(variables); ++k) {
        out = columns[places + k].append(out, values[k][j]);
        *out++ = ',';
      }
      out[-1] = '\n';
    }
    csv.write({text.data(), out});
  });
  csv.commit();
}

std::unique_ptr<Observer> make_csv_observer(const std::filesystem::path& folder) {
  return std::make_unique<CsvObserver>(folder);
}

}  // namespace incell::engine
