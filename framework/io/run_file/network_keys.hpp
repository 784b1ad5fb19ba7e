// [reaches], [junctions] and [lumped].
#pragma once

#include <functional>

#include "io/run_file/node.hpp"
#include "problem/network/network.hpp"

namespace incell::engine {

/// Reads a network in two passes. The first takes the coupled ends out of the document, so that the
/// rest can be read as lines. The second reads what couples them.
class NetworkReader {
 public:
  /// Reads one reach from the tables that a run file with one mesh would have.
  using LineReader = std::function<RunDescription(Node root)>;

  /// The first pass. `root` has every table, and `run` its model.
  NetworkReader(Node& root, const RunDescription& run, const std::filesystem::path& folder,
                std::vector<std::string>& notices);

  bool has_reaches() const { return !network_->names.reaches.empty(); }
  /// For a network with reaches. `run` has its constants and tables.
  void read_reaches(RunDescription& run, const LineReader& read_line);
  /// The second pass. It gives the run its network, if it needs one.
  void finish(RunDescription& run);

 private:
  Node& table(std::string_view name);
  void name_members();
  Index junction_named(const Node& name);
  void find_listed_ends();
  void take_coupled_ends(Node& boundary, Index reach);
  void check_ends(Junction& junction, const Node* entry) const;
  void read_junction(Junction& junction, const Node& entry) const;
  CouplingFormula read_coupling(const Node& node, const CouplingScope& scope) const;
  DrivenEnd read_driven(const End& end, const Node& node, const RunDescription& run) const;
  void read_lumped(const RunDescription& run);

  Node& root_;
  std::shared_ptr<Network> network_ = std::make_shared<Network>();
  std::map<std::string, Index> junction_numbers_;
  std::map<Index, Index> junction_of_end_;  ///< by the end's number
  std::vector<std::pair<End, Node>> driven_;
};

/// The place of a gauge in a network with reaches.
Gauge read_gauge_on_reach(const Node& node, const RunDescription& run);

}  // namespace incell::engine
