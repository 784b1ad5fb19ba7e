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
    std::vector<int> shape(1);
    check(nc_def_dim(id_, "time", layout.times.size(), &shape[0]));
    for (const auto& [name, length] : dimensions(layout)) {
      check(nc_def_dim(id_, name.c_str(), length, &shape.emplace_back()));
      lengths_.push_back(length);
    }
    const auto rank = static_cast<int>(shape.size());
    time_ = define_time("time", shape[0], layout);
    std::string auxiliary;
    for (int c = 0; c < std::ssize(layout.coordinates); ++c) {
      const Coordinate& coordinate = layout.coordinates[c];
      const std::string units = coordinate.labels.empty() ? layout.x_units : "";
      const int* dimension = &shape[layout.shape.empty() ? 1 : rank - 1 - c];
      const int id = define({coordinate.name, coordinate.text, units}, 1, dimension, layout);
      coordinates_.push_back(id);
      if (layout.shape.empty()) {
        auxiliary += (c > 0 ? " " : "") + coordinate.name;
      } else if (units == "m") {
        describe(id, "standard_name", "projection_" + coordinate.name + "_coordinate");
        describe(id, "axis", std::string(1, static_cast<char>('X' + c)));
      }
    }
    const auto define_over_cells = [&](const VariableInfo& variable, int first_dimension) {
      const int id = define(variable, rank - first_dimension, &shape[first_dimension], layout);
      if (!auxiliary.empty()) describe(id, "coordinates", auxiliary);
      return id;
    };
    for (const VariableInfo& variable : layout.variables) {
      variables_.push_back(define_over_cells(variable, 0));
    }
    for (const VariableInfo& variable : layout.envelope) {
      envelope_.push_back(define_over_cells(variable, 1));
    }
    if (layout.has_measures)
      measures_ = define_over_cells({"cell_measure", "length, area or volume of the cell", ""}, 1);
    for (const Coordinate& coordinate : layout.coordinates) {
      if (coordinate.labels.empty()) continue;
      add_labels(unused(coordinate.name + "_name", layout), coordinate.labels);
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
    for (const auto& [name, length] : dimensions(layout)) {
      if (length_of(name.c_str()) != lengths_.emplace_back(length)) check(NC_EDIMSIZE);
    }
    check(nc_inq_varid(id_, "time", &time_));
    // Their names depend on the release, but they always follow time and the coordinates.
    const auto first = static_cast<int>(1 + layout.coordinates.size());
    for (int k = 0; k < std::ssize(layout.variables); ++k) {
      require_rank(variables_.emplace_back(first + k), static_cast<int>(1 + lengths_.size()));
    }
    require_rank(time_, 1);
  }

  std::vector<double> times() override {
    const std::size_t first = 0, count = length_of("time");
    std::vector<double> values(count);
    check(nc_get_vara_double(id_, time_, &first, &count, values.data()));
    return values;
  }

  void write_coordinate(int coordinate, Index first, Index count, const double* values) override {
    check(nc_put_vara_double(id_, coordinates_[coordinate], extent(first, 0).data(),
                             extent(count, 0).data(), values));
  }

  void write_measures(Index first, Index count, const double* values) override {
    for_each_slab(0, first, count, [&](const Slab& start, const Slab& size, Index offset) {
      check(nc_put_vara_double(id_, measures_, &start[1], &size[1], values + offset));
    });
  }

  void write(Index frame, Index first, Index count, ConstRows rows) override {
    for_each_slab(frame, first, count, [&](const Slab& start, const Slab& size, Index offset) {
      for (int k = 0; k < std::ssize(variables_); ++k) {
        check(nc_put_vara_double(id_, variables_[k], start.data(), size.data(), rows[k] + offset));
      }
    });
  }

  void read(Index frame, Index first, Index count, Rows rows) override {
    for_each_slab(frame, first, count, [&](const Slab& start, const Slab& size, Index offset) {
      for (int k = 0; k < std::ssize(variables_); ++k) {
        check(nc_get_vara_double(id_, variables_[k], start.data(), size.data(), rows[k] + offset));
      }
    });
  }

  void write_envelope(Index first, Index count, ConstRows rows) override {
    for_each_slab(0, first, count, [&](const Slab& start, const Slab& size, Index offset) {
      for (int k = 0; k < std::ssize(envelope_); ++k) {
        check(nc_put_vara_double(id_, envelope_[k], &start[1], &size[1], rows[k] + offset));
      }
    });
  }

  void write_gauges(Index first, Index count, const double* times, const double* samples) override {
    check(nc_put_vara_double(id_, gauge_time_, extent(first, 0).data(), extent(count, 0).data(),
                             times));
    const std::size_t of_gauges = gauges_ * at_gauges_.size(), width = of_gauges + lumped_.size();
    std::vector<double> values(static_cast<std::size_t>(count));
    for (std::size_t l = 0; l < lumped_.size(); ++l) {
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = samples[i * width + of_gauges + l];
      check(nc_put_vara_double(id_, lumped_[l], extent(first, 0).data(), extent(count, 0).data(),
                               values.data()));
    }
    values.resize(static_cast<std::size_t>(count * gauges_));
    for (std::size_t k = 0; k < at_gauges_.size(); ++k) {
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = samples[i / gauges_ * width + i % gauges_ * at_gauges_.size() + k];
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

  /// The names and lengths of the cells' dimensions, the fastest last.
  static std::vector<std::pair<std::string, std::size_t>> dimensions(const NetcdfLayout& layout) {
    if (layout.shape.empty()) return {{unused("cell", layout), layout.cells}};
    std::vector<std::pair<std::string, std::size_t>> found;
    for (std::size_t c = layout.shape.size(); c-- > 0;) {
      found.emplace_back(layout.coordinates[c].name, layout.shape[c]);
    }
    return found;
  }

  /// A frame, and one or two indices of a cell.
  using Slab = std::array<std::size_t, 3>;

  /// Divides a run of cells into rectangles: whole rows, and parts of one row.
  template <class Visit>
  void for_each_slab(Index frame, Index first, Index count, const Visit& visit) const {
    const auto time = static_cast<std::size_t>(frame);
    const std::size_t row = lengths_.back(), last = first + count;
    for (std::size_t cell = first; cell < last;) {
      const std::size_t width = std::min(row - cell % row, last - cell);
      const std::size_t height = width == row ? (last - cell) / row : 1;
      const Index offset = static_cast<Index>(cell) - first;
      if (lengths_.size() == 1) {
        visit(Slab{time, cell}, Slab{1, width}, offset);
      } else {
        visit(Slab{time, cell / row, cell % row}, Slab{1, height, width}, offset);
      }
      cell += height * width;
    }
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
    for (const std::string& name : layout.lumped) {
      lumped_.push_back(define({name, "lumped unknown", ""}, 1, shape.data(), layout));
    }
    if (gauges_ == 0) return;
    shape[1] = add_labels(unused("gauge", layout), layout.gauge_names);
    for (std::size_t c = 0; c < layout.coordinates.size(); ++c) {
      const Coordinate& coordinate = layout.coordinates[c];
      const VariableInfo place{"gauge_" + coordinate.name, "place of the gauge",
                               coordinate.labels.empty() ? layout.x_units : ""};
      check(nc_put_var_double(id_, define(place, 1, &shape[1], layout),
                              layout.gauge_places[c].data()));
    }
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
  int id_ = -1, time_ = -1, measures_ = -1;
  bool is_read_only_ = false;
  std::vector<std::size_t> lengths_;
  std::vector<int> coordinates_, variables_, envelope_, at_gauges_, lumped_;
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
