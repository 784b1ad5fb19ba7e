#include <dlfcn.h>
#include <fcntl.h>
#include <netcdf.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <stdexcept>

#include "io/netcdf/netcdf_module.hpp"

namespace incell::engine {
namespace {

void check(int status) {
  if (status != NC_NOERR) throw std::runtime_error(nc_strerror(status));
}

// After a failed write, as on a full disk, HDF5 crashes when it closes its files at exit.
void keep_hdf5_from_running_at_exit() {
  if (void* function = dlsym(RTLD_DEFAULT, "H5dont_atexit"))
    reinterpret_cast<int (*)()>(function)();
}

/// The library takes backslashes, drive letters, leading blanks and brackets in a path for syntax
/// of its own, so it is given the folder as a descriptor.
class PlainPath {
 public:
  explicit PlainPath(const std::filesystem::path& file)
      : folder_(::open((file.parent_path() / ".").c_str(), O_PATH | O_CLOEXEC)),
        text_("/proc/self/fd/" + std::to_string(folder_) + "/" + file.filename().string()) {}
  ~PlainPath() { ::close(folder_); }
  PlainPath(const PlainPath&) = delete;
  PlainPath& operator=(const PlainPath&) = delete;

  const char* c_str() const { return text_.c_str(); }

 private:
  int folder_;
  std::string text_;
};

/// ASCII other than letters and digits becomes an underscore. Other letters stay if `keeps_utf8`.
std::string plain_name(std::string name, bool keeps_utf8) {
  for (char& letter : name) {
    const auto code = static_cast<unsigned char>(letter);
    if (code < 0x80 ? std::isalnum(code) == 0 : !keeps_utf8) letter = '_';
  }
  return name;
}

class LibraryFile final : public NetcdfFile {
 public:
  // An unfinished file is left open: closing it could crash, and its owner removes it.
  ~LibraryFile() override {
    if (is_read_only_) nc_close(id_);
  }

  void create(const std::string& path, const NetcdfLayout& layout) {
    check(nc_create(path_.emplace(path).c_str(), NC_NETCDF4 | NC_CLOBBER, &id_));
    int old_mode = 0;
    check(nc_set_fill(id_, NC_NOFILL, &old_mode));
    std::array<int, 2> shape{};
    check(nc_def_dim(id_, "time", layout.times.size(), &shape[0]));
    check(nc_def_dim(id_, "x", static_cast<std::size_t>(layout.cells), &shape[1]));
    time_ = define_time("time", shape[0], layout);
    x_ = define({"x", "cell centre", layout.x_units}, 1, &shape[1], layout);
    if (layout.x_units == "m") {
      describe(x_, "standard_name", "projection_x_coordinate");
      describe(x_, "axis", "X");
    }
    for (const VariableInfo& variable : layout.variables) {
      variables_.push_back(define(variable, 2, shape.data(), layout));
    }
    for (const VariableInfo& variable : layout.envelope) {
      envelope_.push_back(define(variable, 1, &shape[1], layout));
    }
    if (layout.gauge_samples > 0) add_gauges(layout);
    if (!layout.balance.empty()) add_balance(layout);
    for (const auto& [name, text] : layout.attributes) describe(NC_GLOBAL, name, text);
    check(nc_enddef(id_));
    check(nc_put_var_double(id_, time_, layout.times.data()));
  }

  void open(const std::string& path, const NetcdfLayout& layout) {
    check(nc_open(path_.emplace(path).c_str(), NC_NOWRITE, &id_));
    is_read_only_ = true;
    if (length_of("x") != static_cast<std::size_t>(layout.cells)) check(NC_EDIMSIZE);
    check(nc_inq_varid(id_, "time", &time_));
    // Their names depend on the release, but they always follow the two coordinates.
    for (int k = 0; k < std::ssize(layout.variables); ++k) {
      require_rank(variables_.emplace_back(2 + k), 2);
    }
    require_rank(time_, 1);
  }

  std::vector<double> times() override {
    const std::size_t first = 0, count = length_of("time");
    std::vector<double> values(count);
    check(nc_get_vara_double(id_, time_, &first, &count, values.data()));
    return values;
  }

  void write_x(Index first, Index count, const double* x) override {
    check(nc_put_vara_double(id_, x_, extent(first, 0).data(), extent(count, 0).data(), x));
  }

  void write(Index frame, Index first, Index count, ConstRows rows) override {
    for (int k = 0; k < std::ssize(variables_); ++k) {
      check(nc_put_vara_double(id_, variables_[k], extent(frame, first).data(),
                               extent(1, count).data(), rows[k]));
    }
  }

  void read(Index frame, Index first, Index count, Rows rows) override {
    for (int k = 0; k < std::ssize(variables_); ++k) {
      check(nc_get_vara_double(id_, variables_[k], extent(frame, first).data(),
                               extent(1, count).data(), rows[k]));
    }
  }

  void write_envelope(Index first, Index count, ConstRows rows) override {
    for (int k = 0; k < std::ssize(envelope_); ++k) {
      check(nc_put_vara_double(id_, envelope_[k], extent(first, 0).data(), extent(count, 0).data(),
                               rows[k]));
    }
  }

  void write_gauges(Index first, Index count, const double* times, const double* samples) override {
    check(nc_put_vara_double(id_, gauge_time_, extent(first, 0).data(), extent(count, 0).data(),
                             times));
    std::vector<double> values(static_cast<std::size_t>(count * gauges_));
    for (std::size_t k = 0; k < at_gauges_.size(); ++k) {
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = samples[i * at_gauges_.size() + k];
      check(nc_put_vara_double(id_, at_gauges_[k], extent(first, 0).data(),
                               extent(count, gauges_).data(), values.data()));
    }
  }

  void close() override {
    is_read_only_ = false;
    check(nc_close(id_));
  }

 private:
  static std::array<std::size_t, 2> extent(Index a, Index b) {
    return {static_cast<std::size_t>(a), static_cast<std::size_t>(b)};
  }

  /// A name of ours that is none of the model's.
  static std::string unused(std::string name, const NetcdfLayout& layout) {
    const auto is_it = [&](const VariableInfo& variable) {
      return plain_name(variable.name, true) == name;
    };
    while (std::ranges::any_of(layout.variables, is_it)) name += '_';
    return name;
  }

  /// Adds a dimension with these texts as labels. In CF, strings cannot be a coordinate variable.
  int add_labels(const std::string& name, const std::vector<std::string>& labels) const {
    std::size_t width = 1;
    for (const std::string& label : labels) width = std::max(width, label.size());
    std::string letters;
    for (const std::string& label : labels)
      letters.append(label).append(width - label.size(), '\0');
    std::array<int, 2> shape{};
    int id = 0;
    check(nc_def_dim(id_, name.c_str(), labels.size(), &shape[0]));
    check(nc_def_dim(id_, (name + "_letter").c_str(), width, &shape[1]));
    check(nc_def_var(id_, name.c_str(), NC_CHAR, 2, shape.data(), &id));
    describe(id, "long_name", name);
    describe(id, "_Encoding", "utf-8");
    check(nc_put_var_text(id_, id, letters.data()));
    return shape[0];
  }

  void add_gauges(const NetcdfLayout& layout) {
    gauges_ = std::ssize(layout.gauge_names);
    const std::string time = unused("gauge_time", layout);
    std::array<int, 2> shape{};
    check(nc_def_dim(id_, time.c_str(), NC_UNLIMITED, &shape[0]));
    gauge_time_ = define_time(time, shape[0], layout);
    shape[1] = add_labels(unused("gauge", layout), layout.gauge_names);
    const int places =
        define({"gauge_x", "place of the gauge", layout.x_units}, 1, &shape[1], layout);
    check(nc_put_var_double(id_, places, layout.gauge_places.data()));
    constexpr Index values_in_chunk = 1 << 13;
    const auto chunk =
        extent(std::min(layout.gauge_samples, 1 + values_in_chunk / gauges_), gauges_);
    for (VariableInfo variable : layout.variables) {
      variable.name = "gauge_" + variable.name;
      const int id = at_gauges_.emplace_back(define(variable, 2, shape.data(), layout));
      check(nc_def_var_chunking(id_, id, NC_CHUNKED, chunk.data()));
    }
  }

  void add_balance(const NetcdfLayout& layout) {
    const std::array shape{add_labels(unused("conserved", layout), layout.conserved),
                           add_labels(unused("balance_term", layout), layout.balance_terms)};
    const int id =
        define({"balance", "totals over x, and what came in", ""}, 2, shape.data(), layout);
    check(nc_put_var_double(id_, id, layout.balance.data()));
  }

  // A model may use a name that NetCDF forbids, that a coordinate has, or that NetCDF takes for
  // another. Such a name gains underscores until it is free.
  int define(const VariableInfo& variable, int rank, const int* shape, const NetcdfLayout& layout) {
    const auto is_anothers = [&](const std::string& name) {
      return name != variable.name &&
             std::ranges::count(layout.variables, name, &VariableInfo::name) > 0;
    };
    int id = 0;
    std::string name = plain_name(variable.name, true);
    for (;;) {
      const int status = is_anothers(name)
                             ? NC_ENAMEINUSE
                             : nc_def_var(id_, name.c_str(), NC_DOUBLE, rank, shape, &id);
      if (status == NC_ENAMEINUSE) {
        name += '_';
      } else if (status == NC_EBADNAME && name != plain_name(name, false)) {
        name = plain_name(name, false);
      } else {
        check(status);
        break;
      }
    }
    describe(id, "long_name", variable.text.empty() ? variable.name : variable.text);
    if (!variable.units.empty()) describe(id, "units", variable.units);
    return id;
  }

  int define_time(const std::string& name, int dimension, const NetcdfLayout& layout) {
    const int id = define({name, "time", layout.time_units}, 1, &dimension, layout);
    if (!layout.time_units.starts_with("seconds since")) return id;
    describe(id, "standard_name", "time");
    describe(id, "calendar", "proleptic_gregorian");
    return id;
  }

  void describe(int variable, const std::string& name, const std::string& text) const {
    check(nc_put_att_text(id_, variable, name.c_str(), text.size(), text.data()));
  }

  std::size_t length_of(const char* dimension) const {
    int id = 0;
    std::size_t length = 0;
    check(nc_inq_dimid(id_, dimension, &id));
    check(nc_inq_dimlen(id_, id, &length));
    return length;
  }

  void require_rank(int variable, int expected) const {
    int rank = 0;
    check(nc_inq_varndims(id_, variable, &rank));
    if (rank != expected) check(NC_EBADDIM);
  }

  std::optional<PlainPath> path_;
  int id_ = -1, time_ = -1, x_ = -1;
  bool is_read_only_ = false;
  std::vector<int> variables_, envelope_, at_gauges_;
  int gauge_time_ = -1;
  Index gauges_ = 0;
};

template <void (LibraryFile::*Start)(const std::string&, const NetcdfLayout&)>
std::unique_ptr<NetcdfFile> started(const std::string& path, const NetcdfLayout& layout) {
  keep_hdf5_from_running_at_exit();
  auto file = std::make_unique<LibraryFile>();
  (*file.*Start)(path, layout);
  return file;
}

}  // namespace

extern "C" [[gnu::visibility("default")]] const NetcdfModule INCELL_NETCDF_SYMBOL{
    started<&LibraryFile::create>, started<&LibraryFile::open>};

}  // namespace incell::engine
