// Run of incell/engine.hpp.
#include <fmt/format.h>

#include "base/nearest.hpp"
#include "driver/public_calls.hpp"
#include "driver/runner.hpp"
#include "incell/engine.hpp"
#include "io/checkpoint.hpp"
#include "io/gauge_files.hpp"
#include "io/run_file/resolved.hpp"
#include "io/summary.hpp"
#include "plugin/picture.hpp"
#include "problem/network/network.hpp"
#include "problem/states.hpp"
#include "simulation/envelope.hpp"

namespace incell {
namespace {

class GaugesInMemory final : public engine::GaugeRecorder {
 public:
  using GaugeRecorder::GaugeRecorder;

  void start(const engine::Snapshot& initial) override { begin(initial, false); }
  void finish(const engine::Snapshot& /*last*/, const engine::RunResult& /*result*/) override {}
  void for_each(bool with_readings, const engine::SampleVisitor& visit) const override {
    for (std::size_t i = 0; i < times_.size(); ++i) {
      const std::size_t width = values_.size() / times_.size();
      if (with_readings || is_sample_[i])
        visit(times_[i], std::span(values_).subspan(i * width, width));
    }
  }

 private:
  void keep(double time, std::span<const double> values, bool is_sample) override {
    is_sample_.push_back(is_sample);
    times_.push_back(time);
    values_.insert(values_.end(), values.begin(), values.end());
  }

  std::vector<double> times_, values_;
  std::vector<bool> is_sample_;
};

/// Each coordinate of each cell.
std::vector<Run::Column> cell_coordinates(const engine::Domain& domain, const std::string& units) {
  const engine::Index cells = domain.cells();
  engine::RowBuffer rows(static_cast<int>(domain.coordinates().size()), cells);
  domain.centres(0, cells, rows);
  std::vector<Run::Column> columns;
  for (const auto& [name, text, labels] : domain.coordinates()) {
    const double* row = rows[static_cast<int>(columns.size())];
    columns.push_back({{name, text, labels.empty() ? units : ""}, {row, row + cells}});
  }
  return columns;
}

}  // namespace

class Run::Impl : public engine::Host {
 public:
  Impl(const Description& description, const RunOptions& options)
      : run(read(description, options)) {
    if (options.output) {
      runner_ = std::make_unique<engine::Runner>(run, options.threads, *this);
      options.restart ? runner_->restart() : runner_->start();
    } else {
      own_loop_ = std::make_unique<engine::TimeLoop>(run, options.threads);
      if (run.output.has_series()) loop().add_gauges(std::make_unique<GaugesInMemory>(run));
      loop().start();
      for (const auto& observer : loop().observers()) observer->start(loop().now());
    }
    pause();
    starts_on_frame = !options.restart && loop().result().frames > 0;
  }

  void notice(std::string_view message) override { notices.emplace_back(message); }

  engine::TimeLoop& loop() { return runner_ ? runner_->loop() : *own_loop_; }
  const engine::SolverState& state() { return loop().now().solver_state(); }

  bool advance(double until = std::numeric_limits<double>::infinity(),
               std::int64_t most_steps = std::numeric_limits<std::int64_t>::max()) {
    starts_on_frame = false;
    const bool can_go_on = !loop().has_ended() && state().time < until;
    if (can_go_on) {
      with_public_errors([&] {
        loop().advance(until, most_steps);
        pause();
      });
    }
    if (loop().result().ending == engine::Ending::failed) throw RunError(loop().result().failure);
    return can_go_on;
  }

  void interrupt() {
    if (loop().has_ended()) return;
    loop().result().ending = engine::Ending::interrupted;
    with_public_errors([&] { pause(); });
  }

  std::vector<std::string> notices;
  const engine::RunDescription run;
  bool starts_on_frame = false;  ///< whether time 0 is an output time that nobody has seen

 private:
  engine::RunDescription read(const Description& description, const RunOptions& options) {
    if (options.threads < 0) throw InputError("threads: give a positive number, or 0");
    if (options.output ? options.output->empty() : options.restart) {
      throw InputError("output: name a folder");
    }
    engine::EarlierSettings earlier;
    if (options.output && options.restart) {
      earlier = [folder = *options.output](const std::filesystem::path& /*output*/) {
        return engine::settings_of_checkpoint(folder);
      };
    }
    engine::RunDescription result = DescriptionReader::read(description, notices, earlier);
    result.output.directory = options.output ? absolute(*options.output) : std::filesystem::path();
    return result;
  }

  void pause() {
    const bool after_frame = loop().deliver_due_frame();
    if (!runner_) return;
    runner_->at_pause(after_frame);
    if (loop().has_ended()) runner_->finish();
  }

  /// The first exists with an output folder, and the second without.
  std::unique_ptr<engine::Runner> runner_;
  std::unique_ptr<engine::TimeLoop> own_loop_;
};

Run::Run(const Description& description, const RunOptions& options)
    : impl_(with_public_errors([&] { return std::make_unique<Impl>(description, options); })) {}
Run::~Run() = default;
Run::Run(Run&&) noexcept = default;
Run& Run::operator=(Run&&) noexcept = default;

bool Run::step() { return impl_->advance(std::numeric_limits<double>::infinity(), 1); }
bool Run::advance(double until) { return impl_->advance(until); }

bool Run::next_frame() {
  if (std::exchange(impl_->starts_on_frame, false)) return true;
  const int before = frames();
  while (frames() == before && advance()) {
  }
  return frames() > before;
}

void Run::finish() {
  while (advance()) {
  }
}

void Run::advance_to(double time) {
  if (!(time >= this->time())) {
    throw InputError(fmt::format("cannot go to t = {}: the run is at t = {}", time, this->time()));
  }
  while (impl_->advance(time)) {
  }
}

void Run::interrupt() { impl_->interrupt(); }

bool Run::has_ended() const { return impl_->loop().has_ended(); }
double Run::time() const { return impl_->state().time; }
double Run::end_time() const { return impl_->run.end_time; }
std::int64_t Run::steps() const { return impl_->state().steps; }
int Run::frames() const { return impl_->loop().result().frames; }

std::vector<Run::Variable> Run::variables() const {
  return public_variables(impl_->run.declaration());
}

std::vector<double> Run::centres() const {
  std::vector<Column> columns = cell_coordinates(impl_->loop().now().domain(), {});
  const auto is_x = [](const Column& column) { return column.variable.name == "x"; };
  return std::move(std::ranges::find_if(columns, is_x)->values);
}

std::vector<double> Run::measures() const {
  const engine::Domain& domain = impl_->loop().now().domain();
  std::vector<double> values(static_cast<std::size_t>(domain.cells()));
  for (engine::Index j = 0; j < domain.cells(); ++j) values[j] = domain.measure(j);
  return values;
}

std::vector<Run::Coordinate> Run::coordinates() const {
  const engine::Domain& domain = impl_->loop().now().domain();
  std::vector<Coordinate> result;
  for (const auto& [name, text, labels] : domain.coordinates()) {
    const auto c = static_cast<int>(result.size());
    std::vector<double> values(static_cast<std::size_t>(domain.extent(c)));
    domain.coordinate_values(c, 0, domain.extent(c), values.data());
    result.push_back({{name, text, labels.empty() ? x_units() : ""}, std::move(values), labels});
  }
  return result;
}

std::vector<std::int64_t> Run::shape() const { return impl_->loop().now().domain().shape(); }

std::string Run::x_units() const {
  const engine::ModelChoice& model = impl_->run.model;
  return with_public_errors(
      [&] { return picture_of(model.plugin, model.parameters, model.path).x_units; });
}

std::vector<double> Run::cells(std::string_view variable) const {
  std::vector<std::string> names;
  for (const engine::VariableInfo& info : impl_->run.declaration().variables) {
    names.push_back(info.name);
  }
  const auto row = static_cast<int>(std::ranges::find(names, variable) - names.begin());
  if (row == std::ssize(names)) {
    throw InputError(fmt::format("the model has no variable {}; it has {}",
                                 engine::in_quotes(variable), engine::listed(names)));
  }
  return with_public_errors([&] {
    std::vector<double> values(static_cast<std::size_t>(impl_->loop().now().domain().cells()));
    impl_->loop().now().for_each_chunk(
        [&](engine::Index first, engine::Index count, engine::ConstRows rows) {
          std::copy_n(rows[row], count, values.begin() + first);
        });
    return values;
  });
}

std::vector<Run::Front> Run::fronts() const {
  return with_public_errors([&] {
    std::vector<Front> result;
    const auto add = [&](const engine::Problem& line, const engine::SolverState& state, int reach) {
      const engine::System& system = *line.model.system;
      for (const engine::Front& front : engine::jumps_among(state.fronts)) {
        result.push_back({line.mesh.x(front.cell, front.fraction), front.speed,
                          front.fresh ? 0 : front.family + 1,
                          std::string(front.fresh ? "break" : name_of(front.kind)),
                          all_variables(system, front.left), all_variables(system, front.right),
                          reach});
      }
    };
    const engine::Problem& problem = impl_->loop().now().problem();
    const engine::SolverState state = impl_->loop().simulation().whole_state();
    if (!problem.network) add(problem, state, 0);
    for (int r = 0; r < std::ssize(state.reaches); ++r)
      add(problem.network->reaches[r], state.reaches[r], r);
    return result;
  });
}

std::vector<Run::Column> Run::gauges() const {
  if (!impl_->run.output.has_series()) return {};
  const std::vector<Variable> of_model = variables();
  std::vector<Column> columns{{{"t", "time", "s"}, {}}};
  for (const std::string& name : gauge_columns(impl_->run)) {
    const bool is_lumped = columns.size() > impl_->run.output.gauges.size() * of_model.size();
    const Variable variable =
        is_lumped ? Variable() : of_model[(columns.size() - 1) % of_model.size()];
    columns.push_back({{name, variable.text, variable.units}, {}});
  }
  with_public_errors([&] {
    impl_->loop().result().gauge_series([&](double time, std::span<const double> values) {
      columns[0].values.push_back(time);
      for (std::size_t i = 0; i < values.size(); ++i) columns[i + 1].values.push_back(values[i]);
    });
  });
  return columns;
}

std::vector<std::pair<std::string, double>> Run::lumped() const {
  std::vector<std::pair<std::string, double>> result;
  for (const double value : impl_->state().lumped)
    result.emplace_back(impl_->run.output.lumped[result.size()], value);
  return result;
}

std::vector<Run::Column> Run::envelope() const {
  if (!impl_->run.output.envelope) return {};
  std::vector<Column> columns = cell_coordinates(impl_->loop().now().domain(), x_units());
  const auto places = static_cast<int>(columns.size());
  for (const engine::VariableInfo& info : engine::Envelope::columns(impl_->run.declaration())) {
    columns.push_back({{info.name, info.text, info.units}, {}});
  }
  impl_->loop().now().for_each_envelope_chunk(
      [&](engine::Index, engine::Index count, engine::ConstRows rows) {
        for (int k = 0; k + places < std::ssize(columns); ++k) {
          std::vector<double>& values = columns[k + places].values;
          values.insert(values.end(), rows[k], rows[k] + count);
        }
      });
  return columns;
}

std::vector<Run::Warning> Run::warnings() const {
  std::vector<Warning> result;
  for (const engine::Warning& warning : impl_->state().warnings.list) {
    result.push_back({warning.kind, warning.text, warning.count, warning.time, warning.x});
  }
  return result;
}

const std::vector<std::string>& Run::notices() const { return impl_->notices; }

std::string Run::summary() const {
  return with_public_errors([&] {
    engine::RunResult result = impl_->loop().result();
    if (!has_ended()) result.ending = engine::Ending::interrupted;
    if (result.ending == engine::Ending::finished && result.errors.empty()) {
      result.errors = measure_errors(impl_->run, impl_->loop().now());
    }
    return summary_json(impl_->run, impl_->loop().now(), result);
  });
}

std::string Run::resolved() const { return resolved_text(impl_->run); }

}  // namespace incell
