// GeoTIFF by libtiff, and NetCDF by libnetcdf.
#include <netcdf.h>
#include <tiffio.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "io/raster/raster_module.hpp"

namespace incell::engine {
namespace {

void require(bool holds, const std::string& cause) {
  if (!holds) throw std::runtime_error(cause);
}

void make_room(Pixels& pixels, std::size_t columns, std::size_t rows, double most_pixels) {
  require(static_cast<double>(columns) * static_cast<double>(rows) <= most_pixels,
          "its " + std::to_string(columns) + " by " + std::to_string(rows) +
              " pixels need more memory than is available; crop it or make it coarser");
  pixels.values.resize(columns * rows);
}

// ---- GeoTIFF ----

constexpr std::uint32_t pixel_scale_tag = 33550, tiepoint_tag = 33922, transformation_tag = 34264,
                        geo_keys_tag = 34735, metadata_tag = 42112, no_data_tag = 42113;
constexpr std::uint16_t model_type_key = 1024, geographic = 2, raster_type_key = 1025,
                        pixel_is_point = 2;

/// libtiff passes a tag that it does not know with its length, in one of two widths.
template <class Value>
std::vector<Value> tag_values(TIFF* tiff, std::uint32_t tag, TIFFDataType type) {
  const TIFFField* field = TIFFFindField(tiff, tag, type);
  const Value* values = nullptr;
  std::uint32_t count = 0;
  std::uint16_t short_count = 0;
  if (field == nullptr) return {};
  if (TIFFFieldPassCount(field) == 0) {
    if (type != TIFF_ASCII || TIFFGetField(tiff, tag, &values) == 0) return {};
    while (values[count] != 0) ++count;
  } else if (TIFFFieldReadCount(field) == TIFF_VARIABLE2
                 ? TIFFGetField(tiff, tag, &count, &values) == 0
                 : TIFFGetField(tiff, tag, &short_count, &values) == 0) {
    return {};
  }
  return {values, values + count + short_count};
}

std::string tag_text(TIFF* tiff, std::uint32_t tag) {
  const std::vector<char> letters = tag_values<char>(tiff, tag, TIFF_ASCII);
  return {letters.begin(), letters.end()};
}

void place_pixels(TIFF* tiff, std::array<std::size_t, 2> counts, Pixels& pixels) {
  const auto keys = tag_values<std::uint16_t>(tiff, geo_keys_tag, TIFF_SHORT);
  double centre = 0.5;
  for (std::size_t k = 4; k + 3 < keys.size(); k += 4) {
    if (keys[k] == model_type_key) pixels.is_in_degrees = keys[k + 3] == geographic;
    if (keys[k] == raster_type_key && keys[k + 3] == pixel_is_point) centre = 0;
  }
  const auto scale = tag_values<double>(tiff, pixel_scale_tag, TIFF_DOUBLE);
  const auto tie = tag_values<double>(tiff, tiepoint_tag, TIFF_DOUBLE);
  const auto matrix = tag_values<double>(tiff, transformation_tag, TIFF_DOUBLE);
  std::array<double, 2> origin{}, step{};
  if (scale.size() >= 2 && tie.size() >= 6) {
    step = {scale[0], -scale[1]};
    origin = {tie[3] - tie[0] * step[0], tie[4] - tie[1] * step[1]};
  } else {
    require(matrix.size() == 16, "it has no coordinates; save it as a GeoTIFF");
    require(matrix[1] == 0 && matrix[4] == 0, "it is rotated; resample it, as with gdalwarp");
    step = {matrix[0], matrix[5]}, origin = {matrix[3], matrix[7]};
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    for (std::size_t n = 0; n < counts[axis]; ++n)
      pixels.centres[axis].push_back(origin[axis] + (static_cast<double>(n) + centre) * step[axis]);
  }
}

template <class Sample>
double sample_as(const unsigned char* bytes) {
  Sample sample{};
  std::memcpy(&sample, bytes, sizeof sample);
  return static_cast<double>(sample);
}

auto sample_reader(int format, int bits) {
  const bool is_signed = format == SAMPLEFORMAT_INT;
  if (format == SAMPLEFORMAT_IEEEFP && bits == 32) return &sample_as<float>;
  if (format == SAMPLEFORMAT_IEEEFP && bits == 64) return &sample_as<double>;
  require((is_signed || format == SAMPLEFORMAT_UINT) && (bits == 8 || bits == 16 || bits == 32),
          "its samples are of an unusual type; save them as Float32");
  if (bits == 8) return is_signed ? &sample_as<std::int8_t> : &sample_as<std::uint8_t>;
  if (bits == 16) return is_signed ? &sample_as<std::int16_t> : &sample_as<std::uint16_t>;
  return is_signed ? &sample_as<std::int32_t> : &sample_as<std::uint32_t>;
}

/// GDAL keeps a band's scale and offset as items of XML.
double metadata_number(const std::string& metadata, const std::string& role, double otherwise) {
  const std::size_t item = metadata.find("role=\"" + role + "\"");
  const std::size_t value = metadata.find('>', item);
  return value == std::string::npos ? otherwise : std::strtod(&metadata[value + 1], nullptr);
}

Pixels read_tiff(const std::string& path, double most_pixels) {
  TIFFSetWarningHandler(nullptr);
  TIFFSetErrorHandler(nullptr);
  const std::unique_ptr<TIFF, void (*)(TIFF*)> file(TIFFOpen(path.c_str(), "rm"), TIFFClose);
  TIFF* tiff = file.get();
  require(tiff != nullptr, "it is a damaged TIFF file");
  std::uint32_t columns = 0, rows = 0;
  std::uint16_t bands = 1, bits = 0, format = 0;
  TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &columns);
  TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &rows);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &bands);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &bits);
  TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &format);
  require(bands == 1, "it has several bands; keep one, as with gdal_translate -b 1");
  const auto read = sample_reader(format, bits);
  Pixels pixels;
  make_room(pixels, columns, rows, most_pixels);
  place_pixels(tiff, {columns, rows}, pixels);

  const std::string no_data = tag_text(tiff, no_data_tag), metadata = tag_text(tiff, metadata_tag);
  double hole = no_data.empty() ? NAN : std::strtod(no_data.c_str(), nullptr);
  if (read == &sample_as<float>) hole = static_cast<float>(hole);
  const double scale = metadata_number(metadata, "scale", 1);
  const double offset = metadata_number(metadata, "offset", 0);

  // A strip is a tile as wide as the image.
  const bool is_tiled = TIFFIsTiled(tiff) != 0;
  std::uint32_t width = columns, height = rows;
  if (is_tiled) TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &width);
  TIFFGetFieldDefaulted(tiff, is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &height);
  if (!is_tiled) height = std::min(height, rows);
  require(width > 0 && height > 0 && 1.0 * width * height <= most_pixels, "it is damaged");
  const std::size_t bytes = bits / 8U;
  std::vector<unsigned char> piece(bytes * width * height);
  for (std::uint32_t top = 0, number = 0; top < rows; top += height) {
    for (std::uint32_t left = 0; left < columns; left += width, ++number) {
      const tmsize_t got = (is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
          tiff, number, piece.data(), std::ssize(piece));
      const std::size_t used_rows = std::min(height, rows - top);
      require(got >= static_cast<tmsize_t>(bytes * width * used_rows),
              "it is cut short, or compressed in a way that libtiff cannot read");
      for (std::size_t j = 0; j < used_rows; ++j) {
        for (std::size_t i = 0; i < std::min(width, columns - left); ++i) {
          const double value = read(&piece[bytes * (j * width + i)]);
          pixels.values[(top + j) * columns + left + i] =
              value == hole ? NAN : value * scale + offset;
        }
      }
    }
  }
  return pixels;
}

// ---- NetCDF ----

class GridFile {
 public:
  explicit GridFile(const std::string& path) {
    // The library would take a relative path such as "http:/a" for an address.
    succeed(nc_open(std::filesystem::canonical(path).c_str(), NC_NOWRITE, &id_));
  }
  ~GridFile() { nc_close(id_); }
  GridFile(const GridFile&) = delete;
  GridFile& operator=(const GridFile&) = delete;

  Pixels read(const std::string& wanted, double most_pixels) const {
    const int variable = choose(wanted);
    const std::vector<int> dimensions = long_dimensions(variable);
    Pixels pixels;
    make_room(pixels, length(dimensions[1]), length(dimensions[0]), most_pixels);
    std::array<bool, 2> is_x{};
    for (const std::size_t axis : {0, 1}) {
      std::array<char, NC_MAX_NAME + 1> letters{};
      succeed(nc_inq_dimname(id_, dimensions[1 - axis], letters.data()));
      const std::string name = letters.data();
      int coordinate = 0;
      require(nc_inq_varid(id_, name.c_str(), &coordinate) == NC_NOERR &&
                  long_dimensions(coordinate) == std::vector{dimensions[1 - axis]},
              "its dimension " + name + " has no coordinates");
      pixels.centres[axis].resize(length(dimensions[1 - axis]));
      unpack(coordinate, pixels.centres[axis]);
      const std::string units = text(coordinate, "units");
      if (units == "km") std::ranges::for_each(pixels.centres[axis], [](double& x) { x *= 1000; });
      pixels.is_in_degrees =
          pixels.is_in_degrees || units.starts_with("degree") ||
          (units.empty() && (name.starts_with("lon") || name.starts_with("lat")));
      is_x[axis] = name == "x" || name == "X" || name.starts_with("east") ||
                   name.starts_with("lon") || text(coordinate, "axis") == "X";
    }
    unpack(variable, pixels.values);
    if (is_x[1] && !is_x[0]) transpose(pixels);
    return pixels;
  }

 private:
  static void succeed(int status) { require(status == NC_NOERR, nc_strerror(status)); }

  static void transpose(Pixels& pixels) {
    const std::size_t columns = pixels.centres[0].size(), rows = pixels.centres[1].size();
    const std::vector<double> values = pixels.values;
    for (std::size_t n = 0; n < values.size(); ++n)
      pixels.values[n % columns * rows + n / columns] = values[n];
    std::swap(pixels.centres[0], pixels.centres[1]);
  }

  std::size_t length(int dimension) const {
    std::size_t count = 0;
    succeed(nc_inq_dimlen(id_, dimension, &count));
    return count;
  }

  /// Without those of length 1, such as a band or a single time.
  std::vector<int> long_dimensions(int variable) const {
    int rank = 0;
    succeed(nc_inq_varndims(id_, variable, &rank));
    std::vector<int> dimensions(static_cast<std::size_t>(rank));
    succeed(nc_inq_vardimid(id_, variable, dimensions.data()));
    std::erase_if(dimensions, [&](int dimension) { return length(dimension) == 1; });
    return dimensions;
  }

  int choose(const std::string& wanted) const {
    int count = 0;
    succeed(nc_inq_nvars(id_, &count));
    std::vector<int> grids;
    std::string names;
    for (int variable = 0; variable < count; ++variable) {
      std::array<char, NC_MAX_NAME + 1> letters{};
      succeed(nc_inq_varname(id_, variable, letters.data()));
      const std::string name = letters.data();
      if (long_dimensions(variable).size() != 2) continue;
      if (name == wanted) return variable;
      if (name.ends_with("_bnds") || name.ends_with("_bounds")) continue;
      grids.push_back(variable);
      names += (names.empty() ? "" : ", ") + name;
    }
    require(!grids.empty(), "it has no variable of two dimensions");
    require(grids.size() == 1 && wanted.empty(),
            "give the table the key variable, one of " + names);
    return grids[0];
  }

  std::string text(int variable, const char* name) const {
    std::size_t count = 0;
    if (nc_inq_attlen(id_, variable, name, &count) != NC_NOERR) return {};
    std::string letters(count, '\0');
    if (nc_get_att_text(id_, variable, name, letters.data()) == NC_NOERR)
      return letters.substr(0, letters.find('\0'));
    char* whole = nullptr;
    if (count != 1 || nc_get_att_string(id_, variable, name, &whole) != NC_NOERR) return {};
    letters = whole != nullptr ? whole : "";
    nc_free_string(1, &whole);
    return letters;
  }

  double number(int variable, const char* name, double otherwise) const {
    std::size_t count = 0;
    if (nc_inq_attlen(id_, variable, name, &count) == NC_NOERR && count == 1)
      nc_get_att_double(id_, variable, name, &otherwise);
    return otherwise;
  }

  /// By the CF conventions for packed and missing data.
  void unpack(int variable, std::vector<double>& values) const {
    succeed(nc_get_var_double(id_, variable, values.data()));
    const double fill = number(variable, "_FillValue", NC_FILL_DOUBLE);
    const double missing = number(variable, "missing_value", fill);
    const double scale = number(variable, "scale_factor", 1);
    const double offset = number(variable, "add_offset", 0);
    for (double& value : values)
      value = value == fill || value == missing ? NAN : value * scale + offset;
  }

  int id_ = -1;
};

Pixels read_netcdf(const std::string& path, const std::string& variable, double most_pixels) {
  return GridFile(path).read(variable, most_pixels);
}

}  // namespace

extern "C"
    [[gnu::visibility("default")]] const RasterModule INCELL_RASTER_SYMBOL{read_tiff, read_netcdf};

}  // namespace incell::engine
