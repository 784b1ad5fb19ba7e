// report.html of a run in two dimensions.
#include <fmt/format.h>

#include <algorithm>
#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cmath>
#include <limits>
#include <optional>

#include "io/atomic_file.hpp"
#include "io/file_names.hpp"
#include "io/journal.hpp"
#include "io/observers.hpp"
#include "io/report/gauge_plots.hpp"
#include "io/report/page.hpp"
#include "io/report/page_view.hpp"
#include "io/report/run_tables.hpp"
#include "io/run_file/resolved.hpp"
#include "problem/plane/plane.hpp"
#include "simulation/envelope.hpp"

namespace incell::engine {
namespace {

/// The shares of a page's 20 MB. The last frame and the envelope take at most a map's each.
constexpr double bytes_of_frames = 11e6, bytes_of_map = 2.5e6, bytes_of_gauges = 1.5e6;
/// Rather than take fewer pixels than this, the page leaves frames out.
constexpr double least_pixels = 128 * 128;
/// A pixel has 16 bits, in base 64. The highest code is for a pixel with no value.
constexpr double bytes_of_pixel = 2 * 4.0 / 3;
constexpr int no_value = 0xFFFF;

/// Means of some rows over squares of cells.
class MapPixels {
 public:
  MapPixels(const RunDescription& run, int rows, double most_pixels)
      : cells_{run.mesh.cells, run.plane->y.cells} {
    const auto count = [&](int axis) { return (cells_[axis] + block_ - 1) / block_; };
    while (static_cast<double>(count(0) * count(1)) > most_pixels) ++block_;
    columns_ = count(0);
    sums_.assign(rows, std::vector<double>(static_cast<std::size_t>(columns_ * count(1))));
    weights_ = sums_;
  }

  void add(Index first, Index count, ConstRows values) {
    for (Index j = 0; j < count; ++j) {
      const Index cell = first + j;
      const Index pixel = cell / cells_[0] / block_ * columns_ + cell % cells_[0] / block_;
      for (int k = 0; k < std::ssize(sums_); ++k) {
        if (std::isfinite(values[k][j])) sums_[k][pixel] += values[k][j], ++weights_[k][pixel];
      }
    }
  }

  Json json() const {
    Json map{{"block", block_}, {"fields", Json::array()}};
    for (std::size_t k = 0; k < sums_.size(); ++k) map["fields"].push_back(field(k));
    return map;
  }

 private:
  Json field(std::size_t k) const {
    std::vector<double> means = sums_[k];
    double low = NAN, high = NAN;
    for (std::size_t n = 0; n < means.size(); ++n) {
      means[n] /= weights_[k][n];
      low = std::fmin(low, means[n]), high = std::fmax(high, means[n]);
    }
    std::string bytes;
    for (const double mean : means) {
      const double part = high > low ? (mean - low) / (high - low) : 0;
      const auto code = std::isfinite(mean + part) ? std::lround(part * (no_value - 1)) : no_value;
      bytes += {static_cast<char>(code & 0xFF), static_cast<char>(code >> 8)};
    }
    bytes.resize(static_cast<std::size_t>(round_up(std::ssize(bytes), 3)));
    namespace iterators = boost::archive::iterators;
    using Base64 = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
    const char* first = bytes.data();
    return {{"low", low},
            {"high", high},
            {"codes", std::string(Base64(first), Base64(first + bytes.size()))}};
  }

  std::array<Index, 2> cells_;
  Index block_ = 1, columns_ = 0;
  std::vector<std::vector<double>> sums_, weights_;
};

class MapObserver final : public Observer {
 public:
  explicit MapObserver(const RunDescription& run)
      : run_(run),
        view_(run),
        variables_(static_cast<int>(run.declaration().variables.size())),
        frames_(static_cast<double>(run.output.times.size() + 1)),
        frame_pixels_(std::clamp(pixels_in(bytes_of_frames / frames_, variables_ + 1),
                                 std::min(least_pixels, pixels_in(bytes_of_map, variables_ + 1)),
                                 pixels_in(bytes_of_map, variables_ + 1))) {}

  std::string_view format() const override { return "html"; }
  void start(const Snapshot& initial) override { resume(initial, 0, {}); }
  void resume(const Snapshot& now, int /*frames*/, std::string_view saved) override {
    journal_.emplace(run_.output.directory / file_names::report_journal, "InCell maps 1",
                     saved.empty() ? std::nullopt : std::optional(now.solver_state().time));
    if (!unpack(saved, credit_, thickest_)) credit_ = thickest_ = 0;
    if (!journal_->resumed()) frame(now, 0);
  }
  std::string save() override { return pack(credit_, thickest_); }

  // Each frame earns its share of the page, and is kept if the ones before it left any.
  void frame(const Snapshot& now, int number) override {
    if (number > 0 && now.solver_state().time == 0) return;
    credit_ += bytes_of_frames / frames_;
    if (credit_ <= 0) return;
    const std::string json = frame_json(now, frame_pixels_);
    credit_ -= static_cast<double>(json.size());
    journal_->add(now.solver_state().time, json);
  }

  void finish(const Snapshot& last, const RunResult& result) override {
    const SolverState& state = last.solver_state();
    Page page;
    page.body = "map.html";
    page.scripts = {"plots.js", "profiles.js", "gauges.js", "map.js"};
    page.title = run_.name;
    page.subtitle = fmt::format(
        "{}, reconstruction {}, order {}. {} by {} cells, {} steps to {}{}, solved in {:.2g} s.",
        model_in_words(run_), word_for(run_.scheme.reconstruction), run_.scheme.order,
        run_.mesh.cells, run_.plane->y.cells, state.steps,
        view_.clock().start ? "" : "t = ", view_.clock().text(state.time), result.solve_seconds);
    page.notes = run_notes(last, result);
    page.tables = {misfit_table(run_, result)};
    std::ranges::move(result_tables(last, result), std::back_inserter(page.tables));
    std::erase_if(page.tables, [](const ResultTable& table) { return table.rows.empty(); });
    page.settings = resolved_text(run_);
    const Mesh& y = run_.plane->y;
    page.data = {{"y_min", y.x_min},
                 {"y_max", y.x_max},
                 {"rows", y.cells},
                 {"gauges", gauge_plots(run_, result, bytes_of_gauges)}};
    if (run_.output.envelope) page.data["envelope"] = envelope_json(last);
    page.records["frames"] = kept_frames(state.time);
    page.records["frames"].push_back(frame_json(last, pixels_in(bytes_of_map, variables_ + 1)));
    write_whole_file(run_.output.directory / file_names::report, render_page(page, run_));
  }

 private:
  static double pixels_in(double bytes, int rows) { return bytes / (bytes_of_pixel * rows); }

  // A restart with a later end gives more frames than the earlier ones have left room for.
  std::vector<std::string> kept_frames(double before) const {
    double total = 0, credit = 0;
    journal_->for_each(
        [&](Journal::Record& record) { total += static_cast<double>(record.unread); });
    const double share = std::min(bytes_of_frames / total, 1.0);
    std::vector<std::string> records;
    journal_->for_each([&](Journal::Record& record) {
      credit += share * static_cast<double>(record.unread);
      if (credit <= 0 || record.time >= before) return;
      credit -= static_cast<double>(record.unread);
      record.read(records.emplace_back(record.unread, ' ').data(), record.unread);
    });
    return records;
  }

  double thickness(ConstRows values, Index j, int rows_apart = 1) const {
    double sum = 0;
    for (const Picture::Layer& layer : view_.picture().layers)
      sum += values[rows_apart * layer.thickness][j];
    return sum;
  }

  bool is_dry(double thickness) const {
    return !view_.picture().layers.empty() && thickness <= film_part * thickest_;
  }

  // Only wet cells count in a pixel, but for the ground. One more field is the share that is wet.
  std::string frame_json(const Snapshot& now, double pixels) {
    if (!view_.picture().layers.empty()) {
      now.for_each_chunk([&](Index, Index count, ConstRows values) {
        for (Index j = 0; j < count; ++j) thickest_ = std::max(thickest_, thickness(values, j));
      });
    }
    MapPixels map(run_, variables_ + 1, pixels);
    RowBuffer shown(variables_ + 1, Snapshot::chunk_length);
    now.for_each_chunk([&](Index first, Index count, ConstRows values) {
      for (Index j = 0; j < count; ++j) {
        const bool is_land = is_dry(thickness(values, j));
        for (int k = 0; k < variables_; ++k)
          shown[k][j] = is_land && k != view_.picture().ground ? NAN : values[k][j];
        shown[variables_][j] = is_land ? 0 : 1;
      }
      map.add(first, count, shown);
    });
    Json json = map.json();
    json["time"] = now.solver_state().time;
    return script_json(json);
  }

  // The highest value of each variable, and the time of arrival.
  Json envelope_json(const Snapshot& last) const {
    constexpr int apart = Envelope::rows_per_variable;
    MapPixels map(run_, variables_ + 1, pixels_in(bytes_of_map, variables_ + 1));
    RowBuffer shown(variables_ + 1, Snapshot::chunk_length);
    last.for_each_envelope_chunk([&](Index first, Index count, ConstRows values) {
      const ConstRows highest{values[1], values.stride};
      for (Index j = 0; j < count; ++j) {
        const bool is_land = is_dry(thickness(highest, j, apart));
        for (int k = 0; k < variables_; ++k) shown[k][j] = is_land ? NAN : highest[apart * k][j];
        shown[variables_][j] = values[apart * variables_][j];
      }
      map.add(first, count, shown);
    });
    return map.json();
  }

  const RunDescription& run_;
  PageView view_;
  int variables_;
  double frames_, frame_pixels_;
  std::optional<Journal> journal_;
  double credit_ = 0, thickest_ = 0;
};

}  // namespace

std::unique_ptr<Observer> make_map_observer(const RunDescription& run) {
  return std::make_unique<MapObserver>(run);
}

}  // namespace incell::engine
