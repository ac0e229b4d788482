#include "media/radial.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "media/profile.hpp"
#include "numerics/splines.hpp"

namespace ohmstrata {
namespace {

constexpr double kLongestPanel = 1.25;  // in s, for Gauss's rule on r^2 times a polynomial
constexpr double kEmptyPanels = 4;      // times as many for empty space, which is assembled once
constexpr double kKnotStep = 1e-7;      // relative; of the differences that move the knots
constexpr double kSpareMode = 1e9;      // lambda of the functions that only fill up a vector

template <std::size_t kPoints>
struct Gauss {
  std::array<double, kPoints> x, weight;  // on [0, 1]

  Gauss() {
    constexpr double n = kPoints;
    for (std::size_t k = 0; k < kPoints; ++k) {
      double t = std::cos(std::numbers::pi * (static_cast<double>(k) + 0.75) / (n + 0.5)),
             slope = 1;
      for (int pass = 0; pass < 8; ++pass) {
        double before = 1, value = t;
        for (double j = 2; j <= n; ++j)
          before = std::exchange(value, ((2 * j - 1) * t * value - (j - 1) * before) / j);
        slope = n * (t * value - before) / (t * t - 1);
        t -= value / slope;
      }
      x[k] = (1 - t) / 2, weight[k] = 1 / ((1 - t * t) * slope * slope);
    }
  }

  // Made on first use: a host's own static initialisers may run before this file's.
  static const Gauss& rule() {
    static const Gauss made;
    return made;
  }
};

Field field_of(const Dielectric& dielectric) {
  if (dielectric.omega_mu == 0) return Field::electrodes;
  return dielectric.factor > 0 ? Field::propagation : Field::induction;
}

bool is_felt(Property property, const Well& well, bool coils) {
  switch (property) {
    case Property::rt:
      return true;
    case Property::rxo:
    case Property::ri:
    case Property::ramp:
      return !well.ri.empty();
    case Property::rm:
    case Property::diameter:
      return !well.diameter.empty();
    case Property::anisotropy:
      return !coils;
    case Property::permittivity:
      return coils && !well.permittivity.empty();
    case Property::base:
      break;
  }
  return false;
}

}  // namespace

RadialBasis::~RadialBasis() = default;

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

 private:
  static constexpr std::size_t kFunctions = kDegree + 1;
  using Piece = SplinePiece<kDegree>;
  using Rule = Gauss<kDegree + 3>;

  // A quadrature point, with its weight in each matrix.
  struct Node {
    typename Piece::Point f;
    Profile::Point rock;
    double mass, stiffness, resistance;
    double lossless, by_conductivity;  // the real part of k^2, and its slope by the logarithm
  };
  using Nodes = std::array<Node, kDegree + 3>;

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
    for (std::size_t k = kDegree; k + kFunctions < knots_.size(); ++k) {
      if (!(knots_[k + 1] > knots_[k])) continue;
      const Piece piece(&knots_[k]);
      for (double from = knots_[k], to; from < knots_[k + 1]; from = to) {
        while (next_break != breaks_.end() && *next_break <= from) ++next_break;
        to = next_break == breaks_.end() ? knots_[k + 1] : std::min(knots_[k + 1], *next_break);
        const double panels = std::ceil((to - from) / kLongestPanel) * (empty_ ? kEmptyPanels : 1),
                     width = (to - from) / panels;
        for (double panel = 0; panel < panels; ++panel) {
          const Nodes nodes = nodes_of(piece, from + panel * width, width, weight);
          add_panel(nodes, k - kDegree, out);
          if (changes) add_changes(nodes, k - kDegree);
        }
      }
    }
    add_trace(-1, motion, weight, out.trace[0]);
    add_trace(0, motion, weight, out.trace[1]);
  }

  Nodes nodes_of(const Piece& piece, double from, double width, double weight) const {
    const Rule& rule = Rule::rule();
    Nodes nodes;
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      Node& node = nodes[k];
      const double s = from + width * rule.x[k], ds = weight * width * rule.weight[k];
      const double grown = std::exp(2 * s), squared = mesh_.coordinate().squared_radius(grown);
      node.f = piece.at(s), node.rock = profile_.at(std::sqrt(std::max(squared, 0.0)));
      if (coils_) {
        node.mass = ds * grown / squared, node.stiffness = ds / grown;
        node.resistance = node.mass * basis_.omega_mu_ * node.rock.horizontal;
        const Squared own = basis_.squared_at(bed_, node.rock);
        node.lossless = own.value.real();
        node.by_conductivity = -own.by_resistivity.real() / node.rock.horizontal;
      } else {
        node.mass = ds * grown * node.rock.vertical, node.stiffness = ds * squared / grown;
        node.resistance = node.stiffness / node.rock.horizontal;
      }
    }
    return nodes;
  }

  // Adds the sum over nodes of weight(node) x left x right, from function `first` on.
  template <auto kLeft, auto kRight, class Weight>
  void add_products(const Nodes& nodes, Weight weight, std::size_t first, double* matrix) const {
    constexpr std::size_t kRows = kFunctions - (kLeft == &Piece::Point::lower),
                          kColumns = kFunctions - (kRight == &Piece::Point::lower);
    double sums[kRows][kColumns] = {};
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      const double share = weight(k);
      for (std::size_t i = 0; i < kRows; ++i) {
        for (std::size_t j = 0; j < kColumns; ++j)
          sums[i][j] += share * (nodes[k].f.*kLeft)[i] * (nodes[k].f.*kRight)[j];
      }
    }
    // The last function is left out, and for coils the first, whose index then wraps around.
    for (std::size_t i = 0, row = first - coils_; i < kRows; ++i, ++row) {
      for (std::size_t j = 0, column = first - coils_; j < kColumns; ++j, ++column) {
        if (std::max(row, column) < mesh_.size()) matrix[row * pitch_ + column] += sums[i][j];
      }
    }
  }

  static constexpr auto kValue = &Piece::Point::value, kSlope = &Piece::Point::slope,
                        kLower = &Piece::Point::lower;

  void add_panel(const Nodes& nodes, std::size_t first, const RadialMatrices& out) const {
    const auto stiffness = [&](std::size_t k) { return nodes[k].stiffness; };
    const auto resistance = [&](std::size_t k) { return nodes[k].resistance; };
    add_products<kValue, kValue>(
        nodes, [&](std::size_t k) { return nodes[k].mass; }, first, out.mass);
    if (coils_) {
      if (empty_) add_products<kSlope, kSlope>(nodes, stiffness, first, out.stiffness);
      add_products<kValue, kValue>(nodes, resistance, first, out.resistance);
      const auto lossless = [&](std::size_t k) { return nodes[k].mass * nodes[k].lossless; };
      if (nodes[0].lossless != 0)
        add_products<kValue, kValue>(nodes, lossless, first, out.lossless);
    } else {
      add_products<kLower, kSlope>(nodes, stiffness, first, out.stiffness);
      add_products<kLower, kLower>(nodes, resistance, first, out.resistance);
    }
  }

  void add_changes(const Nodes& nodes, std::size_t first) const {
    for (std::size_t p = 0; p < basis_.varied_.size(); ++p) {
      if (basis_.varied_[p].offset != 0 || !changed_[p]) continue;
      std::array<Profile::Change, kDegree + 3> changes;
      const Column column = basis_.wrt_[basis_.varied_[p].column];
      if (coils_ && basis_.lossless_[bed_] != 0) add_displacement(nodes, column, first, set(1 + p));
      // What changes a panel at all changes its middle, except for a ramp's width.
      if (column.property != Property::ramp && profile_.change(nodes[2].rock, column).vertical == 0)
        continue;
      for (std::size_t k = 0; k < nodes.size(); ++k)
        changes[k] = profile_.change(nodes[k].rock, column);
      const auto horizontal = [&](std::size_t k) {
        return (coils_ ? 1 : -1) * nodes[k].resistance * changes[k].horizontal;
      };
      const auto vertical = [&](std::size_t k) { return nodes[k].mass * changes[k].vertical; };
      const RadialMatrices out = set(1 + p);
      if (coils_) {
        add_products<kValue, kValue>(nodes, horizontal, first, out.resistance);
      } else {
        add_products<kLower, kLower>(nodes, horizontal, first, out.resistance);
        add_products<kValue, kValue>(nodes, vertical, first, out.mass);
      }
    }
  }

  // The change of the real part of K.
  void add_displacement(const Nodes& nodes, Column column, std::size_t first,
                        const RadialMatrices& out) const {
    const auto change = [&](std::size_t k) {
      const Node& node = nodes[k];
      if (column.property == Property::permittivity)
        return -node.mass * (1 - node.rock.mud) * basis_.dielectric_.vacuum;
      double total = node.by_conductivity * profile_.change(node.rock, column).horizontal;
      if (column.property == Property::diameter && !basis_.well_.permittivity.empty())
        total += basis_.step_at_wall(bed_) * profile_.mud_by_diameter(node.rock);
      return node.mass * total;
    };
    add_products<kValue, kValue>(nodes, change, first, out.lossless);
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

RadialSplines::RadialSplines(const Well& well, double mandrel, const Dielectric& dielectric,
                             const Accuracy& accuracy, std::span<const Column> wrt)
    : well_(well),
      wrt_(wrt),
      dielectric_(dielectric),
      omega_mu_(dielectric.omega_mu),
      draft_(accuracy.mesh == Mesh::draft && !accuracy.refinements),
      mesh_(well, mandrel, field_of(dielectric), accuracy) {
  for (std::size_t bed = 0; bed < well.rt.size(); ++bed) {
    const double given = well.permittivity.empty() ? 0 : well.permittivity[bed];
    lossless_.push_back(dielectric.squared(well.rt[bed], given).value.real());
  }
  std::vector<double> knots;
  mesh_.knots(0, 0, 1, {}, knots);
  on_boundary_ = knots.size() - mesh_.degree() - 2 - (omega_mu_ > 0);
  pitch_ = std::max(2 * mesh_.degree(), mesh_.size() - on_boundary_);
  for (const bool moving : {false, true}) {
    for (std::size_t k = 0; k < wrt.size(); ++k) {
      if (!is_felt(wrt[k].property, well, omega_mu_ > 0) || mesh_.may_move(wrt[k]) != moving)
        continue;
      for (std::ptrdiff_t offset = -moving; offset <= moving; ++offset, moving_ += moving)
        varied_.push_back({k, offset});
    }
  }
}

// A given permittivity holds up to the wall, across which it passes linearly into the mud's.
Squared RadialSplines::squared_at(std::size_t bed, const Profile::Point& point) const {
  if (well_.permittivity.empty() || point.mud == 1)
    return dielectric_.squared(1 / point.horizontal);
  return {lossless_[bed] + (point.mud > 0 ? point.mud * step_at_wall(bed) : 0), 0};
}

double RadialSplines::step_at_wall(std::size_t bed) const {
  return dielectric_.squared(well_.rm[bed]).value.real() - lossless_[bed];
}

void RadialSplines::describe(ModesProblem& problem) const {
  std::vector<double> knots;
  mesh_.knots(0, 0, 1, {}, knots);
  const std::size_t degree = mesh_.degree(), coils = omega_mu_ > 0;
  problem.lossless = lossless_.data();
  problem.basis = this, problem.size = mesh_.size();
  problem.shared = on_boundary_, problem.band = degree, problem.pitch = pitch_;
  // The axial magnetic field is the slope by r over r.
  problem.at_sonde =
      coils ? static_cast<double>(degree) * std::exp(-2 * knots[0]) / (knots[degree + 1] - knots[0])
            : 1;
  problem.varied = varied_.data(), problem.properties = varied_.size(), problem.moving = moving_;
}

// A front without a contrast has no radius or width that the rock could feel. Its knots still move
// with it, which changes the mesh's error a little; a draft leaves that out.
bool RadialSplines::is_changed(std::size_t bed, std::size_t property) const {
  const Varied varied = varied_[property];
  const Column column = wrt_[varied.column];
  const bool moves = mesh_.may_move(column) && mesh_.lever(bed, varied.offset, column) != 0;
  if (!moves && varied.offset != 0) return false;
  if (moves && !draft_) return true;
  if (column.property != Property::ri && column.property != Property::ramp) return true;
  const std::size_t owner = neighbour(bed, varied.offset, well_.rt.size()),
                    rings = ring_count(well_);
  for (std::size_t ring = 0; ring < rings; ++ring) {
    if (column.property == Property::ri && ring != column.ring) continue;
    const std::size_t at = owner * rings + ring;
    const double outside = ring + 1 < rings ? well_.rxo[at + 1] : well_.rt[owner];
    if (outside != well_.rxo[at]) return true;
  }
  return false;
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
