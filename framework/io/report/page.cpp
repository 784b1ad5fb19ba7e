#include "io/report/page.hpp"

#include <fmt/format.h>

#include "base/installation.hpp"
#include "io/report/assets.hpp"
#include "io/report/page_view.hpp"

namespace incell::engine {
namespace {

std::string html_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    switch (c) {
      case '&':
        escaped += "&amp;";
        break;
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      default:
        escaped += c;
    }
  }
  return escaped;
}

std::string html_table(const ResultTable& table) {
  std::string html = fmt::format("<h2>{}</h2>\n<table>\n<tr>", html_text(table.caption));
  for (const std::string& cell : table.header) html += fmt::format("<th>{}</th>", html_text(cell));
  for (const auto& row : table.rows) {
    html += "</tr>\n<tr>";
    for (const std::string& cell : row) {
      const std::size_t span = &cell == &row.back() ? table.header.size() - row.size() + 1 : 1;
      html += span > 1 ? fmt::format("<td colspan=\"{}\">", span) : "<td>";
      html += html_text(cell) + "</td>";
    }
  }
  return html + "</tr>\n</table>\n";
}

Json picture_json(const PageView& view) {
  const Picture& picture = view.picture();
  const int first_diagnostic = view.rows() - static_cast<int>(picture.diagnostics.size());
  std::vector<int> levels, hidden;
  for (const Picture::Layer& layer : picture.layers) {
    levels.push_back(layer.level);
    if (layer.level != layer.thickness) hidden.push_back(layer.level);
  }
  for (int k = first_diagnostic; k < view.rows(); ++k) hidden.push_back(k);
  return {{"x_units", picture.x_units},
          {"ground", picture.ground ? Json(*picture.ground) : Json()},
          {"levels", levels},
          {"first_diagnostic", first_diagnostic},
          {"hidden_when_dry", hidden}};
}

Json page_json(Json data, const RunDescription& run) {
  const PageView view(run);
  data["x_min"] = run.mesh.x_min;
  data["x_max"] = run.mesh.x_max;
  data["cells"] = run.mesh.cells;
  // The page interpolates between these, which are the edges unless there are too many.
  constexpr Index most_knots = 4000;
  const Mesh knots{0, static_cast<double>(run.mesh.cells), std::min(run.mesh.cells, most_knots)};
  for (Index j = 0; run.mesh.edges && j <= knots.cells; ++j)
    data["knots"].push_back(run.mesh.x_at(knots.x(j, 0)));
  for (const VariableInfo& variable : view.variables()) {
    data["variables"].push_back({{"name", variable.name},
                                 {"text", variable.text},
                                 {"units", variable.units},
                                 {"steady", variable.steady}});
  }
  data["picture"] = picture_json(view);
  const PageClock& clock = view.clock();
  data["clock"] = {{"unit", clock.unit},
                   {"seconds", clock.unit_seconds},
                   {"start", clock.start ? Json(*clock.start) : Json()},
                   {"zone", clock.zone}};
  return data;
}

}  // namespace

std::string script_json(const Json& value) {
  const std::string text = value.dump(-1, ' ', false, Json::error_handler_t::replace);
  std::string safe;
  std::size_t start = 0;
  for (std::size_t at = text.find('<'); at != std::string::npos; at = text.find('<', start)) {
    safe.append(text, start, at - start).append("\\u003c");
    start = at + 1;
  }
  return safe.append(text, start);
}

std::string render_page(const Page& page, const RunDescription& run) {
  std::map<std::string_view, std::string> parts;
  parts["version"] = version();
  parts["title"] = html_text(page.title);
  parts["subtitle"] = html_text(page.subtitle);
  constexpr std::size_t longest_settings = 100'000;
  parts["settings"] = html_text(page.settings.substr(0, longest_settings));
  if (page.settings.size() > longest_settings) parts["settings"] += "\n(cut short)";
  parts["licence"] = html_text(page_asset("dygraph.licence"));
  parts["library"] = page_asset("dygraph.js");
  parts["body"] = page_asset(page.body);
  parts["data"] = script_json(page_json(page.data, run));
  for (const auto& [list, records] : page.records) {
    for (const std::string& record : records) {
      parts["records"] += fmt::format(
          "<script type=\"application/json\" data-list=\"{}\">{}</script>\n", list, record);
    }
  }
  for (const char* name : {"dygraph.css", "page.css"}) parts["style"] += page_asset(name);
  for (const std::string& name : page.scripts) parts["script"] += page_asset(name);
  for (const ResultTable& table : page.tables) parts["tables"] += html_table(table);
  for (const std::string& note : page.notes) {
    parts["notes"] += fmt::format("<p class=\"note\">{}</p>\n", html_text(note));
  }

  // One pass over the template, so that braces in a user's text are never taken for a slot.
  std::string html;
  std::string_view rest = page_asset("page.html");
  for (auto open = rest.find("{{"); open != std::string_view::npos; open = rest.find("{{")) {
    const std::size_t close = rest.find("}}", open);
    html.append(rest.substr(0, open)).append(parts[rest.substr(open + 2, close - open - 2)]);
    rest.remove_prefix(close + 2);
  }
  return html.append(rest);
}

}  // namespace incell::engine
