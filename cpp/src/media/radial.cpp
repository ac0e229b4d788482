#include "media/radial.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace ohmstrata {
namespace {

enum : std::size_t { kRt, kRxo, kRi, kRm, kDiameter, kAnisotropy, kZoned };

constexpr std::size_t kMostDegree = 7, kGaussPoints = 9;
constexpr double kLongestPanel = 2.5;  // in ln(r), for Gauss's rule on r^2 times a polynomial
constexpr double kRadiusStep = 1e-5;   // relative; of the differences that move the mesh

// Degrees sum to 24, 40 and 80. The mud's factors are of the gap between the mandrel, or axis, and
// wall. The coarser meshes gave the least error against one of 128 modes, on random five-bed
// models.
constexpr RadialElements::Shape kDraft[]{{1, 0, 0.5, 0, 0},  {2, 0, 1, 0, 0},   {2, 1, 1, 0.46, 0},
                                         {3, 1, 1, 0.66, 0}, {2, 1, 1, 1, 0},   {3, 2, 1.69, 1, 0},
                                         {2, 2, 2, 1, 0.31}, {3, 2, 3, 1, 5.8}, {3, 2, 3, 1, 94},
                                         {2, 2, 3, 1, 1800}, {1, 2, 3, 1, 1e6}};
constexpr RadialElements::Shape kStandard[]{
    {2, 0, 0.5, 0, 0}, {3, 0, 1, 0, 0},    {4, 1, 1, 0.43, 0},   {5, 1, 1, 0.8, 0},
    {3, 1, 1, 1, 0},   {3, 2, 1.12, 1, 0}, {4, 2, 1.91, 1, 0.1}, {4, 2, 2.2, 1, 0.9},
    {4, 2, 3, 1, 10},  {4, 2, 3, 1, 150},  {3, 2, 3, 1, 4e3},    {1, 2, 3, 1, 1e6}};
constexpr RadialElements::Shape kFine[]{
    {4, 0, 0.6, 0, 0},   {3, 0, 0.92, 0, 0},  {2, 0, 1, 0, 0},   {2, 1, 1, 0.05, 0},
    {5, 1, 1, 0.3, 0},   {5, 1, 1, 0.55, 0},  {5, 1, 1, 0.8, 0}, {4, 1, 1, 0.97, 0},
    {2, 1, 1, 1, 0},     {2, 2, 1.04, 1, 0},  {5, 2, 1.3, 1, 0}, {5, 2, 1.8, 1, 0.02},
    {6, 2, 2.2, 1, 0.2}, {5, 2, 2.4, 1, 0.7}, {5, 2, 3, 1, 4},   {6, 2, 3, 1, 40},
    {7, 2, 3, 1, 2e3},   {7, 2, 3, 1, 1e7}};

std::vector<RadialElements::Shape> shapes_of(Mesh mesh) {
  if (mesh == Mesh::draft) return {std::begin(kDraft), std::end(kDraft)};
  if (mesh == Mesh::fine) return {std::begin(kFine), std::end(kFine)};
  return {std::begin(kStandard), std::end(kStandard)};
}

struct Gauss {
  std::array<double, kGaussPoints> x, weight;  // on [0, 1]

  Gauss() {
    constexpr double n = kGaussPoints;
    for (std::size_t k = 0; k < kGaussPoints; ++k) {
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
};

// Made on first use: a host's own static initialisers may run before this file's.
const Gauss& gauss_rule() {
  static const Gauss rule;
  return rule;
}

// An element's functions at a point: the inner hat, the bubbles, the outer hat.
struct Shapes {
  std::array<double, kMostDegree + 1> value, slope;  // the slope is by ln(r)

  // An element beside the axis has an `inner` of minus infinity.
  Shapes(std::size_t degree, double inner, double outer, double log_radius) {
    const bool axis = std::isinf(inner);
    const double t =
        axis ? std::exp(2 * (log_radius - outer)) : (log_radius - inner) / (outer - inner);
    const double rate = axis ? 2 * t : 1 / (outer - inner), x = 2 * t - 1;
    value[0] = 1 - t, value[degree] = t, slope[0] = -rate, slope[degree] = rate;
    // Integrated Legendre polynomials.
    constexpr std::array<double, kMostDegree + 1> kPer{0,       1,       1 / 2.0, 1 / 3.0,
                                                       1 / 4.0, 1 / 5.0, 1 / 6.0, 1 / 7.0};
    double before = 1, legendre = x;
    for (std::size_t k = 1; k < degree; ++k) {
      const auto j = static_cast<double>(k + 1);
      const double next = ((2 * j - 1) * x * legendre - (j - 1) * before) * kPer[k + 1];
      value[k] = next - before, slope[k] = 2 * (2 * j - 1) * legendre * rate;
      before = std::exchange(legendre, next);
    }
  }
};

// Calls add(ln r, r^2, weight of d ln r) at Gauss points. Beside the axis they are even in r^2.
template <class Add>
void integrate(double inner, double outer, Add add) {
  const Gauss& gauss = gauss_rule();
  if (std::isinf(inner)) {
    for (std::size_t k = 0; k < kGaussPoints; ++k) {
      add(outer + std::log(gauss.x[k]) / 2, std::exp(2 * outer) * gauss.x[k],
          gauss.weight[k] / (2 * gauss.x[k]));
    }
    return;
  }
  const double panels = std::ceil((outer - inner) / kLongestPanel),
               width = (outer - inner) / panels;
  for (double panel = 0; panel < panels; ++panel) {
    for (std::size_t k = 0; k < kGaussPoints; ++k) {
      const double at = inner + width * (panel + gauss.x[k]);
      add(at, std::exp(2 * at), width * gauss.weight[k]);
    }
  }
}

bool is_radius(std::size_t property) { return property == kRi || property == kDiameter; }

// Calls add(moved bed, weight) for the two sides of a central difference. The mesh is smooth in
// its radii, so this is good to ten digits.
template <class Add>
void differentiate(std::array<double, 7> bed, std::size_t property, Add add) {
  const double centre = bed[property], step = kRadiusStep * centre;
  for (const double side : {1.0, -1.0}) {
    bed[property] = centre + side * step;
    add(bed, side / (2 * step));
  }
}

}  // namespace

RadialBasis::~RadialBasis() = default;

RadialElements::RadialElements(const Well& well, double mandrel, double omega_mu, Mesh mesh,
                               std::span<const Column> wrt)
    : well_(well), wrt_(wrt), mandrel_(mandrel), omega_mu_(omega_mu), shapes_(shapes_of(mesh)) {
  // A coil's field vanishes on the axis, which frees one unknown.
  std::ptrdiff_t next = omega_mu > 0 ? -1 : 0;
  shapes_[0].degree += omega_mu > 0;
  for (Shape& shape : shapes_) {
    // Coils see less far, and the modes of a larger domain would share one eigenvalue to rounding.
    if (omega_mu > 0 && shape.beyond > 15) shape.beyond = 15 * std::sqrt(shape.beyond / 15);
    first_unknown_.push_back(next);
    next += static_cast<std::ptrdiff_t>(shape.degree);
  }
  size_ = static_cast<std::size_t>(next);
  // In steps, so that it has no derivative.
  coil_core_ =
      std::floor(4 * std::log(shapes_[0].factor * std::ranges::min(well.diameter) / 2)) / 4;
}

RadialElements::Properties RadialElements::properties(std::size_t bed) const {
  return {well_.rt[bed],
          well_.rxo[bed],
          well_.ri[bed],
          well_.rm.empty() ? 0 : well_.rm[bed],
          well_.diameter[bed],
          well_.anisotropy.empty() ? 1 : well_.anisotropy[bed],
          1.0 * has_ring(well_, bed)};
}

std::array<double, 6> RadialElements::conductivities(const Properties& bed, std::size_t property,
                                                     double factor) const {
  const std::size_t ring = bed[kZoned] > 0 ? kRxo : kRt;
  const std::array<std::size_t, 3> zones{well_.rm.empty() ? ring : kRm, ring, kRt};
  std::array<double, 6> values{};
  for (std::size_t zone = 0; zone < 3; ++zone) {
    const bool rock = zones[zone] != kRm;
    const double sigma = factor / bed[zones[zone]], a = rock ? bed[kAnisotropy] : 1;
    values[zone] = property == kNoProperty   ? sigma
                   : property == zones[zone] ? -sigma / bed[property]
                                             : 0;
    values[3 + zone] = (property == kAnisotropy && rock ? -2 * sigma / a : values[zone]) / (a * a);
  }
  return values;
}

std::vector<double> RadialElements::nodes(const Properties& bed) const {
  const double wall = bed[kDiameter] / 2, front = bed[kZoned] > 0 ? bed[kRi] : 4 * wall;
  std::vector<double> ends{std::log(mandrel_)};
  for (const Shape& s : shapes_) {
    ends.push_back(s.zone == 0   ? std::log(mandrel_ + s.factor * (wall - mandrel_))
                   : s.zone == 1 ? std::log(wall) + s.reach * std::log(front / wall)
                                 : std::log(s.factor * front + s.beyond));
  }
  if (omega_mu_ > 0) ends[1] = coil_core_;
  return ends;
}

void RadialElements::add_bed(const Properties& bed, const std::array<double, 6>& conductivity,
                             double weight, bool geometric, double* mass, double* stiffness,
                             double* imaginary, double* source) const {
  const std::vector<double> ends = nodes(bed);
  const bool coils = omega_mu_ > 0;
  const auto n = static_cast<std::ptrdiff_t>(size_);
  for (std::size_t e = 0; e < shapes_.size(); ++e) {
    const std::size_t degree = shapes_[e].degree;
    const double sigma = conductivity[shapes_[e].zone],
                 vertical = conductivity[3 + shapes_[e].zone];
    if (vertical == 0) continue;
    double products[kMostDegree + 1][kMostDegree + 1] = {},
                                                   slopes[kMostDegree + 1][kMostDegree + 1] = {};
    integrate(ends[e], ends[e + 1], [&](double at, double square, double dx) {
      const Shapes f(degree, ends[e], ends[e + 1], at);
      const double for_mass = coils ? dx : dx * square, for_stiffness = coils ? dx / square : dx;
      for (std::size_t i = 0; i <= degree; ++i) {
        for (std::size_t j = 0; j <= degree; ++j) {
          products[i][j] += for_mass * f.value[i] * f.value[j];
          slopes[i][j] += for_stiffness * f.slope[i] * f.slope[j];
        }
      }
    });
    const double scale = weight * (coils ? geometric : sigma);
    for (std::size_t i = 0; i <= degree; ++i) {
      for (std::size_t j = 0; j <= degree; ++j) {
        const std::ptrdiff_t row = first_unknown_[e] + std::ptrdiff_t(i),
                             column = first_unknown_[e] + std::ptrdiff_t(j);
        if (std::min(row, column) < 0 || std::max(row, column) >= n) continue;
        mass[row * n + column] += weight * (coils ? geometric : vertical) * products[i][j];
        stiffness[row * n + column] += scale * slopes[i][j];
        imaginary[row * n + column] += weight * omega_mu_ * sigma * products[i][j];
      }
    }
  }
  if (!geometric) return;
  if (!coils) {
    source[0] += weight;
    return;
  }
  // The axial magnetic field is the slope by ln(r) over r^2, which is constant near the axis.
  const double near_axis = ends[1] - 20;
  const Shapes f(shapes_[0].degree, ends[0], ends[1], near_axis);
  for (std::size_t i = 1; i <= shapes_[0].degree; ++i)
    source[i - 1] += weight * f.slope[i] * std::exp(-2 * near_axis);
}

void RadialElements::bed(std::size_t bed, std::size_t property, double* mass, double* stiffness,
                         double* imaginary, double* source) const {
  for (double* matrix : {mass, stiffness, imaginary}) std::fill_n(matrix, size_ * size_, 0.0);
  std::fill_n(source, size_, 0.0);
  const Properties own = properties(bed);
  const auto add = [&](const Properties& at, double weight) {
    add_bed(at, conductivities(at, kNoProperty, 1), weight, true, mass, stiffness, imaginary,
            source);
  };
  if (property == kNoProperty) return add(own, 1);
  property = static_cast<std::size_t>(wrt_[property].property);
  if (is_radius(property)) return differentiate(own, property, add);
  add_bed(own, conductivities(own, property, 1), 1, false, mass, stiffness, imaginary, source);
}

// The current through a boundary has the shape of the more resistive side's field, so that side's
// basis tests it best.
bool RadialElements::projects_downwards(std::size_t upper) const {
  const auto size = [&](std::size_t bed) {
    return well_.rt[bed] * (has_ring(well_, bed) ? well_.rxo : well_.rt)[bed];
  };
  return omega_mu_ > 0 || size(upper + 1) >= size(upper);
}

void RadialElements::add_overlap(const Properties& receiving, const Properties& giving,
                                 const std::array<double, 6>& weights, double* matrix) const {
  const std::vector<double> rows = nodes(receiving), columns = nodes(giving);
  const auto n = static_cast<std::ptrdiff_t>(size_);
  for (std::size_t e = 0, g = 0; e < shapes_.size() && g < shapes_.size();
       ++(rows[e + 1] < columns[g + 1] ? e : g)) {
    const double inner = std::max(rows[e], columns[g]),
                 outer = std::min(rows[e + 1], columns[g + 1]);
    const double weight = weights[3 + shapes_[e].zone];
    if (weight == 0 || !(outer > inner)) continue;
    double products[kMostDegree + 1][kMostDegree + 1] = {};
    integrate(inner, outer, [&](double at, double square, double dx) {
      const Shapes f(shapes_[e].degree, rows[e], rows[e + 1], at),
          h(shapes_[g].degree, columns[g], columns[g + 1], at);
      for (std::size_t i = 0; i <= shapes_[e].degree; ++i) {
        const double scaled = (omega_mu_ > 0 ? dx : dx * square) * f.value[i];
        for (std::size_t j = 0; j <= shapes_[g].degree; ++j) products[i][j] += scaled * h.value[j];
      }
    });
    for (std::size_t i = 0; i <= shapes_[e].degree; ++i) {
      for (std::size_t j = 0; j <= shapes_[g].degree; ++j) {
        const std::ptrdiff_t row = first_unknown_[e] + std::ptrdiff_t(i),
                             column = first_unknown_[g] + std::ptrdiff_t(j);
        if (std::min(row, column) >= 0 && std::max(row, column) < n)
          matrix[row * n + column] += weight * products[i][j];
      }
    }
  }
}

void RadialElements::overlap(std::size_t upper, std::size_t varied, std::size_t property,
                             double* matrix) const {
  std::fill_n(matrix, size_ * size_, 0.0);
  const bool down = projects_downwards(upper), receiver_varies = varied == upper + down;
  const Properties receiving = properties(upper + down), giving = properties(upper + !down);
  const auto weights = [&](double factor) {
    return omega_mu_ > 0 ? std::array<double, 6>{0, 0, 0, factor, factor, factor}
                         : conductivities(receiving, kNoProperty, factor);
  };
  if (property == kNoProperty) return add_overlap(receiving, giving, weights(1), matrix);
  property = static_cast<std::size_t>(wrt_[property].property);
  if (is_radius(property)) {
    return differentiate(receiver_varies ? receiving : giving, property,
                         [&](const Properties& moved, double weight) {
                           add_overlap(receiver_varies ? moved : receiving,
                                       receiver_varies ? giving : moved, weights(weight), matrix);
                         });
  }
  if (receiver_varies && omega_mu_ == 0)
    add_overlap(receiving, giving, conductivities(receiving, property, 1), matrix);
}

}  // namespace ohmstrata
