#include "io/raster/read_raster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/preprocessor/stringize.hpp>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <mutex>
#include <stdexcept>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "io/file_names.hpp"
#include "io/netcdf/load_module.hpp"
#include "io/raster/raster_module.hpp"
#include "io/text_file.hpp"
#include "problem/data_table.hpp"

namespace incell::engine {
namespace {

enum class RasterFormat { none, esri, tiff, netcdf };

std::string in_lower_case(std::string text) {
  for (char& letter : text)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

/// The letters of ASCII text in any of its encodings.
std::string first_words(const std::filesystem::path& file) {
  constexpr std::size_t enough = 1024;
  std::string start = start_of_file(file, enough);
  std::erase(start, '\0');
  return in_lower_case(start);
}

RasterFormat format_of(const std::filesystem::path& file) {
  const std::string start = first_words(file);
  for (const char* sign : {"ii*", "mm*", "ii+", "mm+"}) {
    if (start.starts_with(sign)) return RasterFormat::tiff;
  }
  if (start.starts_with("\x89hdf") ||
      (start.size() > 3 && start.starts_with("cdf") && start[3] <= 5))
    return RasterFormat::netcdf;
  const bool has_header = start.find("ncols") != start.npos && start.find("nrows") != start.npos;
  return has_header ? RasterFormat::esri : RasterFormat::none;
}

/// ESRI's ASCII grid: pairs of a key and a number, and then the rows from the top down.
class EsriGrid {
 public:
  EsriGrid(const std::filesystem::path& file, double most_pixels)
      : file_(file),
        text_(read_text_file(file, "raster", static_cast<std::size_t>(most_pixels / (1 << 17)))),
        rest_(text_) {}

  Pixels read() {
    read_header();
    const std::array counts{count("ncols"), count("nrows")};
    const auto hole = header_.find("nodata_value");
    Pixels pixels;
    const double wanted = counts[0] * counts[1];
    for (std::string_view word = next(); !word.empty(); word = next()) {
      if (static_cast<double>(pixels.values.size()) == wanted) {
        throw fault(
            fmt::format("has more than the {} by {} values that its header gives; mend "
                        "ncols and nrows, or remove the rest",
                        counts[0], counts[1]));
      }
      const double value = number(word);
      pixels.values.push_back(hole != header_.end() && value == hole->second ? NAN : value);
    }
    if (static_cast<double>(pixels.values.size()) < wanted) {
      throw fault(fmt::format("ends after {} of the {} by {} values that its header gives",
                              pixels.values.size(), counts[0], counts[1]));
    }
    for (const std::size_t axis : {0, 1}) {
      const std::string name = axis == 0 ? "x" : "y";
      const double step = key(header_.contains("d" + name) ? "d" + name : "cellsize");
      if (!(step > 0)) throw table_error(file_, 0, 0, "its cellsize must be positive");
      const double first = header_.contains(name + "llcenter") ? key(name + "llcenter")
                                                               : key(name + "llcorner") + step / 2;
      for (Index n = 0; n < static_cast<Index>(counts[axis]); ++n)
        pixels.centres[axis].push_back(first + static_cast<double>(n) * step);
    }
    pixels.is_in_degrees = is_in_degrees(pixels);
    std::ranges::reverse(pixels.centres[1]);
    return pixels;
  }

 private:
  Error fault(std::string_view cause) const {
    const std::string_view passed = std::string_view(text_).substr(0, text_.size() - rest_.size());
    return table_error(file_, 1 + std::ranges::count(passed, '\n'), 0, cause);
  }

  std::string_view next() {
    const auto is_blank = [](unsigned char c) { return c <= ' '; };
    const auto* first = std::ranges::find_if_not(rest_, is_blank);
    if (first == rest_.end()) return {};
    const auto* end = std::find_if(first, rest_.end(), is_blank);
    rest_ = {end, rest_.end()};
    return {first, end};
  }

  /// ArcGIS writes a decimal comma where the system has one.
  double number(std::string_view word) const {
    std::string plain(word.substr(word.starts_with('+') ? 1 : 0));
    if (const std::size_t comma = plain.find(','); comma < plain.size() - 1) plain[comma] = '.';
    double value = 0;
    const auto [end, status] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (status != std::errc() || end != plain.data() + plain.size() || std::isinf(value))
      throw fault(fmt::format("{} is no number; part the numbers with spaces", in_quotes(word)));
    return value;
  }

  void read_header() {
    constexpr std::array keys{"ncols",     "nrows",    "xllcorner", "yllcorner", "xllcenter",
                              "yllcenter", "cellsize", "dx",        "dy",        "nodata_value"};
    for (std::string_view before = rest_;; before = rest_) {
      const std::string word = in_lower_case(std::string(next()));
      if (std::ranges::count(keys, word) == 0) {
        if (header_.empty()) throw fault("an ESRI grid begins with ncols; remove what is above it");
        rest_ = before;
        return;
      }
      const std::string_view value = next();
      if (value.empty()) throw fault(word + " has no value");
      header_[word] = number(value);
    }
  }

  double key(const std::string& name) const {
    const auto found = header_.find(name);
    if (found == header_.end() || std::isnan(found->second))
      throw table_error(file_, 0, 0, fmt::format("its header lacks {}", name));
    return found->second;
  }

  double count(const std::string& name) const {
    const double value = key(name);
    if (value >= 1 && value == std::floor(value)) return value;
    throw table_error(file_, 0, 0, fmt::format("its {} must be a positive whole number", name));
  }

  // Without a projection file, a pixel of whole arc seconds that no one would write in metres, such
  // as 0.000833333, gives a grid on the globe away.
  bool is_in_degrees(const Pixels& pixels) const {
    const std::string projection =
        first_words(std::filesystem::path(file_).replace_extension(".prj"));
    if (!projection.empty()) return projection.substr(0, 32).find("geog") != std::string::npos;
    if (!header_.contains("cellsize")) return false;
    const double x = std::abs(pixels.centres[0][0]), y = std::abs(pixels.centres[1][0]);
    const auto is_whole = [](double n, double slack) {
      return n > 0.5 && std::abs(n - std::round(n)) < slack;
    };
    const double size = key("cellsize");
    return std::max(x, y) > 2 && x <= 360 && y <= 90 && size < 0.1 &&
           is_whole(size * 3600 * 9, 1e-2) && !is_whole(size * 1e6, 1e-6);
  }

  const std::filesystem::path& file_;
  std::string text_;
  std::string_view rest_;
  std::map<std::string, double> header_;
};

Pixels read_binary(const std::filesystem::path& file, RasterFormat format,
                   const std::string& variable, double most_pixels) {
  const auto& module = *static_cast<const RasterModule*>(netcdf_module_symbol(
      BOOST_PP_STRINGIZE(INCELL_RASTER_SYMBOL), ExitStatus::bad_input, "the reader of rasters",
                         "save the raster as ESRI ASCII"));
  try {
    const std::scoped_lock turn(netcdf_turn);
    return format == RasterFormat::tiff ? module.read_tiff(file, most_pixels)
                                        : module.read_netcdf(file, variable, most_pixels);
  } catch (const std::runtime_error& failure) {
    throw table_error(file, 0, 0, failure.what());
  }
}

}  // namespace

bool is_raster_file(const std::filesystem::path& file) {
  constexpr std::array endings{".tif", ".tiff", ".nc"};
  return format_of(file) != RasterFormat::none ||
         std::ranges::count(endings, in_lower_case(file.extension().string())) > 0;
}

Pixels read_raster(const std::filesystem::path& file, const std::string& variable) {
  const RasterFormat format = format_of(file);
  if (format == RasterFormat::none) {
    std::error_code unknown;
    throw table_error(file, 0, 0,
                      std::filesystem::exists(file, unknown)
                          ? "it is no raster; save it as GeoTIFF, NetCDF or ESRI ASCII"
                          : "there is no such file");
  }
  constexpr double most_bytes = 1e12;
  const double most_pixels = std::min(available_memory(), most_bytes) / (4 * sizeof(double));
  Pixels pixels = format == RasterFormat::esri ? EsriGrid(file, most_pixels).read()
                                               : read_binary(file, format, variable, most_pixels);
  for (const std::vector<double>& at : pixels.centres) {
    const auto turns = [&](double a, double b) {
      return !((b - a) * (at[1] - at[0]) > 0) || std::isinf(b - a);
    };
    if (at.size() < 2 || std::ranges::adjacent_find(at, turns) != at.end())
      throw table_error(file, 0, 0,
                        "it needs two or more pixels each way, with coordinates in order");
  }
  // Tools mark holes with the lowest number of single precision, and do not always say so.
  constexpr double least_mark = 1e36;
  for (double& value : pixels.values) value = std::abs(value) < least_mark ? value : NAN;
  return pixels;
}

}  // namespace incell::engine
