// The integrals that make a bed's radial matrices, and their changes.
#include <algorithm>
#include <array>
#include <cmath>

#include "media/radial.hpp"
#include "numerics/splines.hpp"

namespace ohmstrata {
namespace {

constexpr double kLongestPanel = 1.25;  // in s, for Gauss's rule on r^2 times a polynomial
constexpr double kEmptyPanels = 4;      // times as many for empty space, which is assembled once
constexpr double kKnotStep = 1e-7;      // relative; of the differences that move the knots
constexpr double kSpareMode = 1e9;      // lambda of the functions that only fill up a vector

}  // namespace

template <std::size_t kDegree>
class RadialSplines::Assembly {
 public:
  Assembly(const RadialSplines& basis, std::size_t bed, std::size_t order, double* sets)
      : basis_(basis),
        mesh_(basis.mesh_),
        profile_(basis.well_, bed),
        bed_(bed),
        order_(order),
        pitch_(basis.pitch_),
        sets_(sets),
        coils_(basis.omega_mu_ > 0) {
    profile_.add_breaks(breaks_);
    std::erase_if(breaks_, [&](double r) { return r <= mesh_.coordinate().mandrel; });
    for (double& each : breaks_) each = mesh_.coordinate().of_radius(each);
    std::ranges::sort(breaks_);
    for (std::size_t p = 0; p < basis.varied_.size(); ++p)
      changed_.push_back(basis.is_changed(bed, p));
  }

  void run() {
    add({}, 1, set(0), true);
    add_spares();
    const std::vector<Varied>& varied = basis_.varied_;
    for (std::size_t p = varied.size() - basis_.moving_; p < varied.size(); ++p) {
      const Column column = basis_.wrt_[varied[p].column];
      const double lever = mesh_.lever(bed_, varied[p].offset, column);
      if (lever == 0 || !changed_[p]) continue;
      for (const double by : {kKnotStep, -kKnotStep})
        add({varied[p].offset, column, by}, 1 / (2 * by * lever), set(1 + p), false);
    }
  }

  // No bed's fronts cut the panels, so that no bed is felt through the rule's error.
  void run_empty() {
    breaks_.clear(), empty_ = true;
    add({}, 1, set(0), false);
    add_spares();
  }

  void tabulate(std::vector<double>& knots, std::vector<Interval>& intervals) const {
    mesh_.knots(bed_, -1, 1, {}, knots);
    intervals.resize(knots.size());
    for (std::size_t k = kDegree; k + kFunctions < knots.size(); ++k) {
      if (!(knots[k + 1] > knots[k])) continue;
      Interval& own = intervals[k];
      for_panels(Piece(&knots[k]), knots[k], knots[k + 1], 1, [&](const Panel& panel) {
        const auto mass = [&](std::size_t j) { return panel.nodes[j].mass; };
        const auto stiffness = [&](std::size_t j) { return panel.nodes[j].stiffness; };
        own.radius = panel.nodes[2].rock.radius;
        integrate<kValue, kValue>(panel, mass, own.mass);
        if (coils_) return;
        integrate<kLower, kSlope>(panel, stiffness, own.stiffness);
        integrate<kLower, kLower>(panel, stiffness, own.resistance);
      });
    }
  }

 private:
  static constexpr std::size_t kFunctions = kDegree + 1;
  using Piece = SplinePiece<kDegree>;
  using Rule = Gauss<kDegree + 3>;
  using Block = Interval::Block;

  // A quadrature point, with its weight in each matrix.
  struct Node {
    Profile::Point rock;
    double mass, stiffness, resistance;
    double lossless, by_conductivity;  // the real part of k^2, and its slope by the logarithm
  };
  struct Panel {
    std::array<Node, kDegree + 3> nodes;
    std::array<typename Piece::Point, kDegree + 3> functions;
  };
  // A tabulated interval, whose one node holds the rock.
  struct Uniform {
    std::array<Node, 1> nodes;
    const Interval& integrals;
  };

  RadialMatrices set(std::size_t index) const {
    return radial_matrices(sets_, order_, pitch_, index);
  }

  void add_spares() const {
    for (std::size_t k = mesh_.size(); k < order_; ++k) {
      const std::size_t at = k * (pitch_ + 1);
      const double lambda = kSpareMode * static_cast<double>(k);
      set(0).mass[at] = set(0).resistance[at] = 1;
      set(0).stiffness[at] = coils_ ? lambda * lambda : lambda;
    }
  }

  // Adds `weight` times the matrices. With `changes`, also what each property does to them through
  // the conductivity.
  void add(const RadialMesh::Motion& motion, double weight, const RadialMatrices& out,
           bool changes) {
    mesh_.knots(bed_, -1, 1, motion, knots_);
    auto next_break = breaks_.begin();
    const std::vector<double>& usual = basis_.usual_knots_;
    for (std::size_t k = kDegree, same = kDegree; k + kFunctions < knots_.size(); ++k) {
      if (!(knots_[k + 1] > knots_[k])) continue;
      const auto add_all = [&](auto&& panel) {
        for (Node& node : panel.nodes) weigh(node);
        add_panel(panel, k - kDegree, out);
        if (changes) add_changes(panel, k - kDegree);
      };
      const auto next_end = [&](double from) {
        while (next_break != breaks_.end() && *next_break <= from) ++next_break;
        return next_break == breaks_.end() ? knots_[k + 1] : std::min(knots_[k + 1], *next_break);
      };
      while (usual[same + 1] <= knots_[k]) ++same;
      const Interval& interval = basis_.intervals_[same];
      if (!empty_ && next_end(knots_[k]) == knots_[k + 1] &&
          std::equal(&knots_[k + 1 - kDegree], &knots_[k + kFunctions],
                     &usual[same + 1 - kDegree]) &&
          profile_.is_uniform_at(interval.radius)) {
        add_all(Uniform{{bare(interval.radius, weight, weight)}, interval});
        continue;
      }
      const Piece piece(&knots_[k]);
      for (double from = knots_[k], to; from < knots_[k + 1]; from = to)
        for_panels(piece, from, to = next_end(from), weight, add_all);
    }
    add_trace(-1, motion, weight, out.trace[0]);
    add_trace(0, motion, weight, out.trace[1]);
  }

  // A node before its weights take in the rock.
  static Node bare(double radius, double mass, double stiffness) {
    return {{radius, 0, 0, 0, 0}, mass, stiffness, 0, 0, 0};
  }

  template <class Work>
  void for_panels(const Piece& piece, double from, double to, double weight, Work work) const {
    const Rule& rule = Rule::rule();
    const double panels = std::ceil((to - from) / kLongestPanel) * (empty_ ? kEmptyPanels : 1),
                 width = (to - from) / panels;
    for (double done = 0; done < panels; ++done) {
      Panel panel;
      for (std::size_t k = 0; k < panel.nodes.size(); ++k) {
        const double s = from + done * width + width * rule.x[k],
                     ds = weight * width * rule.weight[k];
        const double grown = std::exp(2 * s), squared = mesh_.coordinate().squared_radius(grown);
        panel.functions[k] = piece.at(s);
        panel.nodes[k] =
            bare(std::sqrt(std::max(squared, 0.0)), ds * grown / (coils_ ? squared : 1),
                 ds * (coils_ ? 1 : squared) / grown);
      }
      work(panel);
    }
  }

  void weigh(Node& node) const {
    node.rock = profile_.at(node.rock.radius);
    if (!coils_) {
      node.mass *= node.rock.vertical, node.resistance = node.stiffness / node.rock.horizontal;
      return;
    }
    node.resistance = node.mass * basis_.omega_mu_ * node.rock.horizontal;
    if (basis_.lossless_[bed_] == 0) return;
    const Squared own = basis_.squared_at(bed_, node.rock);
    node.lossless = own.value.real();
    node.by_conductivity = -own.by_resistivity.real() / node.rock.horizontal;
  }

  template <auto kWhich>
  static constexpr std::size_t kCountOf = kFunctions - (kWhich == &Piece::Point::lower);

  // Adds the sum over nodes of weight(node) x left x right.
  template <auto kLeft, auto kRight, class Weight>
  static void integrate(const Panel& panel, Weight weight, Block& sums) {
    for (std::size_t k = 0; k < panel.nodes.size(); ++k) {
      const double share = weight(k);
      for (std::size_t i = 0; i < kCountOf<kLeft>; ++i) {
        for (std::size_t j = 0; j < kCountOf<kRight>; ++j)
          sums[i][j] += share * (panel.functions[k].*kLeft)[i] * (panel.functions[k].*kRight)[j];
      }
    }
  }
  template <auto kLeft, auto kRight, class Weight>
  static void integrate(const Uniform& panel, Weight weight, Block& sums) {
    const Interval& known = panel.integrals;
    const Block& unit = kRight == kValue   ? known.mass
                        : kRight == kSlope ? known.stiffness
                                           : known.resistance;
    const double share = weight(0);
    for (std::size_t i = 0; i < kCountOf<kLeft>; ++i) {
      for (std::size_t j = 0; j < kCountOf<kRight>; ++j) sums[i][j] += share * unit[i][j];
    }
  }

  // The same into a matrix, from function `first` on.
  template <auto kLeft, auto kRight, class Weight>
  void add_products(const auto& panel, Weight weight, std::size_t first, double* matrix) const {
    constexpr std::size_t kRows = kCountOf<kLeft>, kColumns = kCountOf<kRight>;
    Block sums{};
    integrate<kLeft, kRight>(panel, weight, sums);
    // The last function is left out, and for coils the first, whose index then wraps around.
    for (std::size_t i = 0, row = first - coils_; i < kRows; ++i, ++row) {
      for (std::size_t j = 0, column = first - coils_; j < kColumns; ++j, ++column) {
        if (std::max(row, column) < mesh_.size()) matrix[row * pitch_ + column] += sums[i][j];
      }
    }
  }

  static constexpr auto kValue = &Piece::Point::value, kSlope = &Piece::Point::slope,
                        kLower = &Piece::Point::lower;

  void add_panel(const auto& panel, std::size_t first, const RadialMatrices& out) const {
    const auto& nodes = panel.nodes;
    const auto stiffness = [&](std::size_t k) { return nodes[k].stiffness; };
    const auto resistance = [&](std::size_t k) { return nodes[k].resistance; };
    add_products<kValue, kValue>(
        panel, [&](std::size_t k) { return nodes[k].mass; }, first, out.mass);
    if (coils_) {
      if (empty_) add_products<kSlope, kSlope>(panel, stiffness, first, out.stiffness);
      add_products<kValue, kValue>(panel, resistance, first, out.resistance);
      const auto lossless = [&](std::size_t k) { return nodes[k].mass * nodes[k].lossless; };
      if (nodes[0].lossless != 0)
        add_products<kValue, kValue>(panel, lossless, first, out.lossless);
    } else {
      add_products<kLower, kSlope>(panel, stiffness, first, out.stiffness);
      add_products<kLower, kLower>(panel, resistance, first, out.resistance);
    }
  }

  void add_changes(const auto& panel, std::size_t first) const {
    const auto& nodes = panel.nodes;
    for (std::size_t p = 0; p < basis_.varied_.size(); ++p) {
      if (basis_.varied_[p].offset != 0 || !changed_[p]) continue;
      std::array<Profile::Change, kDegree + 3> changes;
      const Column column = basis_.wrt_[basis_.varied_[p].column];
      if (coils_ && basis_.lossless_[bed_] != 0) add_displacement(panel, column, first, set(1 + p));
      // What changes a panel at all changes its middle, except for a ramp's width.
      if ((column.property != Property::ramp || nodes.size() == 1) &&
          profile_.change(nodes[nodes.size() / 2].rock, column).vertical == 0)
        continue;
      for (std::size_t k = 0; k < nodes.size(); ++k)
        changes[k] = profile_.change(nodes[k].rock, column);
      const auto horizontal = [&](std::size_t k) {
        return (coils_ ? 1 : -1) * nodes[k].resistance * changes[k].horizontal;
      };
      const auto vertical = [&](std::size_t k) { return nodes[k].mass * changes[k].vertical; };
      const RadialMatrices out = set(1 + p);
      if (coils_) {
        add_products<kValue, kValue>(panel, horizontal, first, out.resistance);
      } else {
        add_products<kLower, kLower>(panel, horizontal, first, out.resistance);
        add_products<kValue, kValue>(panel, vertical, first, out.mass);
      }
    }
  }

  // The change of the real part of K.
  void add_displacement(const auto& panel, Column column, std::size_t first,
                        const RadialMatrices& out) const {
    const auto change = [&](std::size_t k) {
      const Node& node = panel.nodes[k];
      if (column.property == Property::permittivity)
        return -node.mass * (1 - node.rock.mud) * basis_.dielectric_.vacuum;
      double total = node.by_conductivity * profile_.change(node.rock, column).horizontal;
      if (column.property == Property::diameter && !basis_.well_.permittivity.empty())
        total += basis_.step_at_wall(bed_) * profile_.mud_by_diameter(node.rock);
      return node.mass * total;
    };
    add_products<kValue, kValue>(panel, change, first, out.lossless);
  }

  // The boundary between the beds `above` and `above + 1` below this one.
  void add_trace(std::ptrdiff_t above, const RadialMesh::Motion& motion, double weight,
                 double* matrix) {
    mesh_.knots(bed_, above, above + 1, motion, shared_);
    const std::size_t size = mesh_.size() - (knots_.size() - shared_.size());
    for (std::size_t i = 0, k = kDegree; i < mesh_.size(); ++i) {
      const double* const start = &knots_[i + coils_];
      while (shared_[k + 1] <= *start) ++k;
      const auto values = Piece(&shared_[k]).refined(start + 1);
      for (std::size_t j = 0, row = k - kDegree - coils_; j < kFunctions; ++j, ++row) {
        if (row < size && i - row <= mesh_.size() - size)
          matrix[row * pitch_ + i] += weight * values[j];
      }
    }
  }

  const RadialSplines& basis_;
  const RadialMesh& mesh_;
  const Profile profile_;
  std::size_t bed_, order_, pitch_;
  double* sets_;
  bool coils_, empty_ = false;
  std::vector<char> changed_;  // by each property
  std::vector<double> breaks_, knots_, shared_;
};

void RadialSplines::tabulate_intervals() {
  if (mesh_.degree() == 2)
    return Assembly<2>(*this, 0, 0, nullptr).tabulate(usual_knots_, intervals_);
  Assembly<3>(*this, 0, 0, nullptr).tabulate(usual_knots_, intervals_);
}

void RadialSplines::assemble(std::size_t bed, std::size_t order, double* sets) const {
  for (std::size_t set = 0; set <= varied_.size(); ++set) {
    if (set > 0 && !is_changed(bed, set - 1)) continue;
    const bool still = set > 0 && set + moving_ <= varied_.size();
    std::fill_n(radial_matrices(sets, order, pitch_, set).mass,
                (still ? 3 : kRadialMatrices) * radial_matrix_size(order, pitch_), 0.0);
  }
  if (mesh_.degree() == 2) return Assembly<2>(*this, bed, order, sets).run();
  Assembly<3>(*this, bed, order, sets).run();
}

void RadialSplines::assemble_empty(std::size_t order, double* set) const {
  std::fill_n(set, kRadialMatrices * radial_matrix_size(order, pitch_), 0.0);
  Assembly<3>(*this, 0, order, set).run_empty();
}

}  // namespace ohmstrata
