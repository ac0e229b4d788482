/* The C interface: apparent resistivities, and their derivatives, in every medium.
 *
 * A handle holds instruments, prepared once for many models. It never changes, so any number of
 * threads may use one at once. All arrays are the caller's, stored by rows, and are not kept after
 * a call; an output must not overlap another array. Each output comes with its size in elements,
 * which must be exactly that of the result. An array with no elements may be NULL.
 *
 * Lengths are metres, resistivities ohm-m, and depth grows downwards. */
#ifndef OHMSTRATA_OHMSTRATA_H
#define OHMSTRATA_OHMSTRATA_H

#include <stddef.h>

#include "ohmstrata/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* An int rather than an enum, whose size is the compiler's choice. */
typedef int ohmstrata_status;
enum {
  OHMSTRATA_OK = 0,
  OHMSTRATA_BAD_INPUT = 1,
  OHMSTRATA_NOT_FINITE = 2, /* the outputs are written, but some are NaN or infinite */
  OHMSTRATA_OUT_OF_MEMORY = 3,
  OHMSTRATA_INTERNAL_ERROR = 4
};

typedef int ohmstrata_accuracy;
enum { OHMSTRATA_ACCURACY_STANDARD = 0, OHMSTRATA_ACCURACY_HIGH = 1 };

/* Why this thread's latest failed call failed, in UTF-8; empty if none has. The text is the
 * library's, and holds until the thread's next failure. */
OHMSTRATA_API const char* ohmstrata_last_error(void);

/* The library's version, as major.minor.patch. */
OHMSTRATA_API const char* ohmstrata_version(void);

/* The most threads that one call uses; 1 until set. Results do not depend on it. */
OHMSTRATA_API ohmstrata_status ohmstrata_set_threads(int count);

/* Soundings: electrodes along a line on the surface of horizontal layers. */

typedef struct ohmstrata_sounding ohmstrata_sounding;

/* `positions` is [reading_count][4]: where A, B, M and N are along the line. INFINITY is remote,
 * and M equal to N is an ideal array. Every create function sets the handle to NULL if it fails,
 * and every destroy function accepts NULL. */
OHMSTRATA_API ohmstrata_status ohmstrata_sounding_create(size_t reading_count,
                                                         const double* positions,
                                                         ohmstrata_accuracy accuracy,
                                                         ohmstrata_sounding** sounding);
OHMSTRATA_API void ohmstrata_sounding_destroy(ohmstrata_sounding* sounding);

/* From the top down, `resistivity` is [models][layers] and `thickness` is [models][layers - 1].
 * `readings` is [models][reading_count]. */
OHMSTRATA_API ohmstrata_status ohmstrata_sounding_simulate(const ohmstrata_sounding* sounding,
                                                           size_t models, size_t layers,
                                                           const double* resistivity,
                                                           const double* thickness,
                                                           double* readings, size_t readings_size);

/* `jacobian` is [models][reading_count][2 layers - 1]: by resistivities, then by thicknesses. */
OHMSTRATA_API ohmstrata_status ohmstrata_sounding_linearize(const ohmstrata_sounding* sounding,
                                                            size_t models, size_t layers,
                                                            const double* resistivity,
                                                            const double* thickness,
                                                            double* readings, size_t readings_size,
                                                            double* jacobian, size_t jacobian_size);

/* Rings: logging tools in one endless bed, with mud and any number of invaded rings. */

typedef struct ohmstrata_rings ohmstrata_rings;

/* A tool is electrode notation such as "A2.0M0.5N", or a catalogue name such as "LLD", in UTF-8. */
OHMSTRATA_API ohmstrata_status ohmstrata_rings_create(size_t tool_count, const char* const* tools,
                                                      ohmstrata_accuracy accuracy,
                                                      ohmstrata_rings** rings);
OHMSTRATA_API void ohmstrata_rings_destroy(ohmstrata_rings* rings);

/* From the mud out to the formation, `resistivity` is [models][zones] and `radius` is
 * [models][zones - 1]. `readings` is [models][tool_count]. */
OHMSTRATA_API ohmstrata_status ohmstrata_rings_simulate(const ohmstrata_rings* rings, size_t models,
                                                        size_t zones, const double* resistivity,
                                                        const double* radius, double* readings,
                                                        size_t readings_size);

/* `jacobian` is [models][tool_count][2 zones - 1]: by resistivities, then by radii. */
OHMSTRATA_API ohmstrata_status ohmstrata_rings_linearize(const ohmstrata_rings* rings,
                                                         size_t models, size_t zones,
                                                         const double* resistivity,
                                                         const double* radius, double* readings,
                                                         size_t readings_size, double* jacobian,
                                                         size_t jacobian_size);

/* Logs: tools in horizontal beds, alone or around a borehole (the axisymmetric medium). */

typedef struct ohmstrata_log ohmstrata_log;

/* From the top down; the first and last bed are endless. For beds alone the last four arrays are
 * all NULL. A bed with no invasion has `rxo` equal to `rt`, and `ri` twice the hole's diameter. */
typedef struct ohmstrata_formation {
  size_t beds;
  const double* boundaries; /* [beds - 1], increasing */
  const double* rt;         /* [beds], as are the rest */
  const double* rxo;
  const double* ri; /* a radius from the axis, beyond the wall of the hole */
  const double* rm;
  const double* diameter;
} ohmstrata_formation;

/* Tools are named as for rings. `depth` is [depth_count], of the measure point, in any order. */
OHMSTRATA_API ohmstrata_status ohmstrata_log_create(size_t tool_count, const char* const* tools,
                                                    size_t depth_count, const double* depth,
                                                    ohmstrata_accuracy accuracy,
                                                    ohmstrata_log** log);
OHMSTRATA_API void ohmstrata_log_destroy(ohmstrata_log* log);

/* `readings` is [tool_count][depth_count]. */
OHMSTRATA_API ohmstrata_status ohmstrata_log_simulate(const ohmstrata_log* log,
                                                      const ohmstrata_formation* formation,
                                                      double* readings, size_t readings_size);

/* The Jacobian has a row per reading. Its columns run down the well: each bed has one for each of
 * the first `properties` of rt, rxo, ri, rm and diameter, and all beds but the last have one more,
 * for the depth of their base. Beds alone have one property.
 *
 * Rows are stored one after another, and keep only the beds within `reach` of the tool; see
 * ohmstrata_log_layout. With a reach of INFINITY no layout is needed: `jacobian` is
 * [tool_count][depth_count][beds (properties + 1) - 1]. */
OHMSTRATA_API ohmstrata_status ohmstrata_log_linearize(const ohmstrata_log* log,
                                                       const ohmstrata_formation* formation,
                                                       size_t properties, double reach,
                                                       double* readings, size_t readings_size,
                                                       double* jacobian, size_t jacobian_size);

/* Row r is jacobian[row_start[r]] up to jacobian[row_start[r + 1]], and holds consecutive columns
 * from first_column[r]. `first_column` has an element per reading, and `row_start` one more, which
 * is the Jacobian's size. The layout changes when a boundary moves. */
OHMSTRATA_API ohmstrata_status ohmstrata_log_layout(const ohmstrata_log* log,
                                                    const ohmstrata_formation* formation,
                                                    size_t properties, double reach,
                                                    size_t* row_start, size_t row_start_size,
                                                    size_t* first_column, size_t first_column_size);

/* Models: beds whose properties go by name, so that more can be added. Unlike the other handles a
 * model can be changed; no thread may use one while another sets it. */

typedef struct ohmstrata_model ohmstrata_model;

OHMSTRATA_API ohmstrata_status ohmstrata_model_create(size_t beds, ohmstrata_model** model);
OHMSTRATA_API void ohmstrata_model_destroy(ohmstrata_model* model);

/* Copies one property's values; a size of zero removes it. They are checked when the model is used.
 *
 * - "boundaries": [beds - 1], increasing.
 * - "rt": [beds], along the bedding; this and the boundaries are needed.
 * - "rxo", "ri": [beds][rings], from the inside out; `ri` is a ring's outer radius. A ring that a
 *   bed lacks has the `ri` of the one inside it, or 0, and the resistivity of what lies outside it.
 * - "anisotropy": [beds], sqrt(Rv / Rh) of the bed and its rings; 1 unless set.
 * - "ramp": [beds], the width of each front over its `ri`, up to 2; 0 unless set.
 * - "permittivity": [beds], relative; unless set, a propagation tool finds the usual one.
 * - "rm", "diameter": [beds]; without them the rock reaches the tool.
 * - "dip": [1], in degrees from the normal to the beds, for coils without a hole or invasion. All
 *   depths are then along the well. There is no derivative by it. */
OHMSTRATA_API ohmstrata_status ohmstrata_model_set(ohmstrata_model* model, const char* name,
                                                   const double* values, size_t values_size);

/* As ohmstrata_log_simulate. */
OHMSTRATA_API ohmstrata_status ohmstrata_log_simulate_model(const ohmstrata_log* log,
                                                            const ohmstrata_model* model,
                                                            double* readings, size_t readings_size);

/* As ohmstrata_log_linearize, but each bed has a column for each of the properties named in `wrt`,
 * in that order, and for "rxo" and "ri" one per ring. "boundaries" is the bed's base, and zero for
 * the last bed. With a reach of INFINITY `jacobian` is [tool_count][depth_count][beds][columns]. */
OHMSTRATA_API ohmstrata_status ohmstrata_log_linearize_model(
    const ohmstrata_log* log, const ohmstrata_model* model, size_t wrt_count,
    const char* const* wrt, double reach, double* readings, size_t readings_size, double* jacobian,
    size_t jacobian_size);

/* As ohmstrata_log_layout, for those columns. */
OHMSTRATA_API ohmstrata_status
ohmstrata_log_layout_model(const ohmstrata_log* log, const ohmstrata_model* model, size_t wrt_count,
                           const char* const* wrt, double reach, size_t* row_start,
                           size_t row_start_size, size_t* first_column, size_t first_column_size);

#ifdef __cplusplus
}
#endif

#endif
