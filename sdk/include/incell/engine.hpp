// The engine as a library: link InCell::engine, describe a problem, and run it.
// It prints nothing, handles no signal and writes no file unless asked to.
#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#pragma GCC visibility push(default)
namespace incell {

/// Its message is complete: the place, the cause and the remedy.
struct EngineError : std::runtime_error {
  using std::runtime_error::runtime_error;
};
/// The four kinds are the command line's exit statuses 2 to 5.
struct InputError : EngineError {
  using EngineError::EngineError;
};
struct PluginError : EngineError {
  using EngineError::EngineError;
};
struct RunError : EngineError {
  using EngineError::EngineError;
};
struct OutputError : EngineError {
  using EngineError::EngineError;
};

/// Anything that a key of a run file can hold. A string is a word, a path or a formula.
class Value {
 public:
  Value(bool truth) : toml_(truth ? "true" : "false") {}
  Value(std::integral auto number) : toml_(std::to_string(number)) {}
  Value(double number);
  Value(const std::string& text);
  Value(const char* text) : Value(std::string(text)) {}
  Value(const std::vector<double>& numbers);
  static Value list(const std::vector<Value>& items);
  static Value table(const std::vector<std::pair<std::string, Value>>& entries);

  /// As a run file spells it.
  const std::string& toml() const { return toml_; }

 private:
  Value() = default;
  std::string toml_;
};

/// A problem, in the terms of a run file. It is read and checked when a Run is made of it.
class Description {
 public:
  /// Empty, to be filled by `set`.
  Description() = default;
  static Description from_file(std::filesystem::path run_file);
  /// The text of a run file. Its paths start at the working directory.
  static Description from_text(std::string toml);

  /// Adds or replaces a dotted key, such as "mesh.cells" or "initial.states[0].u".
  Description& set(std::string_view key, const Value& value);

 private:
  friend struct DescriptionReader;
  std::optional<std::filesystem::path> file_;
  std::string text_;
  std::vector<std::string> settings_;
};

struct RunOptions {
  int threads = 0;  ///< 0 lets the engine choose
  /// The folder for all that `engine` would write. Without it, no file is written.
  std::optional<std::filesystem::path> output = {};
  bool restart = false;  ///< whether to continue from the checkpoint in that folder
};

/// One simulation. Different runs may be used on different threads at once.
class Run {
 public:
  struct Variable {
    std::string name, text, units;
  };
  /// A column of a table.
  struct Column {
    Variable variable;
    std::vector<double> values;
  };
  /// One of the things that say where a cell is, such as x.
  struct Coordinate {
    Variable variable;
    std::vector<double> values;       ///< as many as its entry in `shape()`, or one for each cell
    std::vector<std::string> labels;  ///< if it has any, its values are indices into them
  };
  /// A tracked jump.
  struct Front {
    double x = 0, speed = 0;
    int family = 0;                   ///< from 1; 0 for a break whose waves have not yet separated
    std::string kind;                 ///< "shock", "contact" or "break"
    std::vector<double> left, right;  ///< in the order of `variables()`
    int reach = 0;  ///< in a network, its index among the labels of the first coordinate
  };
  /// A reason why the answer may be wrong, with the time and place of its first occurrence.
  struct Warning {
    std::string kind, text;
    std::int64_t count = 0;
    double time = 0, x = 0;
  };

  /// Checks the description, loads its model and takes the initial data.
  explicit Run(const Description& description, const RunOptions& options = {});
  ~Run();
  Run(Run&&) noexcept;
  Run& operator=(Run&&) noexcept;

  // These take the very steps that `engine` takes. If one fails they throw RunError, then and at
  // every later call, and the last good state can still be read.

  /// Takes one step. False if the run had already ended.
  bool step();
  /// Takes steps for some milliseconds, but not past an output time or `until`. False if the run
  /// had already ended or come to `until`, which cuts a step short as `advance_to` does.
  bool advance(double until = std::numeric_limits<double>::infinity());
  /// Runs to the next output time. False if the run ended without reaching one.
  bool next_frame();
  /// Runs to the end.
  void finish();

  /// Runs to exactly that time, or to the end if that comes first. It cuts a step short, as one
  /// more output time would.
  void advance_to(double time);
  /// Ends the run where it is. With an output folder, a restart can continue it.
  void interrupt();

  bool has_ended() const;
  double time() const;
  double end_time() const;
  std::int64_t steps() const;
  /// How many of the output times have been reached.
  int frames() const;

  /// The unknowns, then the derived variables.
  std::vector<Variable> variables() const;
  /// The x of each cell.
  std::vector<double> centres() const;
  /// The length, area or volume by which each cell counts in a total.
  std::vector<double> measures() const;
  std::vector<Coordinate> coordinates() const;
  /// If the cells are all combinations of the coordinates' values, the number of values of each.
  /// The first runs fastest. Otherwise empty.
  std::vector<std::int64_t> shape() const;
  /// Empty if the model declares none.
  std::string x_units() const;
  /// The cell averages of one variable. Throws InputError if the model has none of that name.
  std::vector<double> cells(std::string_view variable) const;
  /// From left to right.
  std::vector<Front> fronts() const;
  /// The columns of gauges.csv and of envelope.csv so far; none if the run does not ask for them.
  std::vector<Column> gauges() const;
  std::vector<Column> envelope() const;
  /// The names and present values of [lumped].
  std::vector<std::pair<std::string, double>> lumped() const;
  std::vector<Warning> warnings() const;
  /// What `engine` would have said on standard error while it read the input.
  const std::vector<std::string>& notices() const;
  /// The text of summary.json. Its status is "interrupted" until the run has ended.
  std::string summary() const;
  /// A run file with every default filled in.
  std::string resolved() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

/// The exact waves that leave a jump at x = 0 and t = 0, without the model's source.
class RiemannSolution {
 public:
  struct Wave {
    int family = 0;                          ///< from 1
    std::string kind;                        ///< "shock", "contact" or "fan"
    double left_speed = 0, right_speed = 0;  ///< equal unless it is a fan
    std::vector<double> left, right;         ///< in the order of `variables()`
  };

  /// For a description whose initial data are two constant states. Throws RunError, with the
  /// cause, if no solution is found.
  explicit RiemannSolution(const Description& description);

  std::vector<Run::Variable> variables() const;
  /// From left to right.
  std::vector<Wave> waves() const;
  /// Every variable at x / t = speed. On a jump it is the state to the right.
  std::vector<double> at(double speed) const;
  /// Why the waves may be wrong, such as a shock that has no viscous profile.
  std::vector<std::string> warnings() const;

 private:
  struct Impl;
  std::shared_ptr<const Impl> impl_;
};

struct ModelInfo {
  std::string name, summary;
  std::filesystem::path file;
  std::vector<std::string> unknowns, derived;
  std::vector<std::string> paths;                          ///< the first is the default
  std::vector<std::vector<std::string>> sets;              ///< the variables that fix a state
  std::vector<std::pair<std::string, double>> parameters;  ///< with their defaults
};

/// The models that a description can name without giving a library, sorted by name.
std::vector<ModelInfo> models();

/// Loading a plugin runs its code. From now on `screen` sees each file first, on the thread that is
/// about to load it, and may try it in another process. Any text that it returns is a PluginError.
void screen_plugins(std::string (*screen)(const std::filesystem::path& file));

std::string_view library_version();

}  // namespace incell
#pragma GCC visibility pop
