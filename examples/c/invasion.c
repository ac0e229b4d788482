/* Logs an invaded sand with three tools, then finds its Rt, Rxo and invasion radius again by
 * Newton's method, as a host code would with its own solver. */
#include <math.h>
#include <ohmstrata/ohmstrata.h>
#include <stdio.h>
#include <stdlib.h>

enum { TOOLS = 3, BEDS = 3, SAND = 1, UNKNOWNS = 3, COLUMNS = BEDS * (UNKNOWNS + 1) - 1 };

static void check(ohmstrata_status status) {
  if (status == OHMSTRATA_OK) return;
  fprintf(stderr, "ohmstrata: %s\n", ohmstrata_last_error());
  exit(EXIT_FAILURE);
}

/* Gauss-Jordan elimination on rows that end with their right-hand side, which becomes the answer.
 */
static void solve(double rows[UNKNOWNS][UNKNOWNS + 1]) {
  for (int k = 0; k < UNKNOWNS; ++k) {
    for (int c = UNKNOWNS; c >= k; --c) rows[k][c] /= rows[k][k];
    for (int r = 0; r < UNKNOWNS; ++r) {
      for (int c = UNKNOWNS; c >= k && r != k; --c) rows[r][c] -= rows[r][k] * rows[k][c];
    }
  }
}

int main(void) {
  /* In the order of the unknowns that each feels most, so that `solve` needs no row exchanges. */
  const char* const tools[TOOLS] = {"LLD", "MSFL", "A0.4064M"};
  const double depth = 1001.5, boundaries[BEDS - 1] = {1000, 1003};
  const double rm[BEDS] = {0.3, 0.3, 0.3}, diameter[BEDS] = {0.216, 0.216, 0.216};
  double rt[BEDS] = {3, 60, 4}, rxo[BEDS] = {3, 9, 4}, ri[BEDS] = {0.432, 0.5, 0.432};
  const ohmstrata_formation formation = {BEDS, boundaries, rt, rxo, ri, rm, diameter};
  double* const unknown[UNKNOWNS] = {&rt[SAND], &rxo[SAND], &ri[SAND]};

  ohmstrata_log* sondes;
  double measured[TOOLS];
  check(ohmstrata_log_create(TOOLS, tools, 1, &depth, OHMSTRATA_ACCURACY_STANDARD, &sondes));
  check(ohmstrata_log_simulate(sondes, &formation, measured, TOOLS));
  for (int t = 0; t < TOOLS; ++t) printf("%-8s reads %5.2f ohm-m\n", tools[t], measured[t]);

  rt[SAND] = measured[0], rxo[SAND] = measured[1], ri[SAND] = 0.35;
  double largest_step = 1;
  for (int pass = 0; pass < 20 && largest_step > 1e-6; ++pass) {
    double predicted[TOOLS], jacobian[TOOLS * COLUMNS], rows[UNKNOWNS][UNKNOWNS + 1];
    check(ohmstrata_log_linearize(sondes, &formation, UNKNOWNS, INFINITY, predicted, TOOLS,
                                  jacobian, TOOLS * COLUMNS));
    /* In logarithms, which keeps the unknowns positive. */
    for (int t = 0; t < TOOLS; ++t) {
      const double* by_sand = &jacobian[t * COLUMNS + SAND * (UNKNOWNS + 1)];
      for (int k = 0; k < UNKNOWNS; ++k) rows[t][k] = by_sand[k] * *unknown[k] / predicted[t];
      rows[t][UNKNOWNS] = log(measured[t] / predicted[t]);
    }
    solve(rows);
    largest_step = 0;
    for (int k = 0; k < UNKNOWNS; ++k) {
      *unknown[k] *= exp(rows[k][UNKNOWNS]);
      largest_step = fmax(largest_step, fabs(rows[k][UNKNOWNS]));
    }
  }
  ohmstrata_log_destroy(sondes);

  printf("Rt %.2f ohm-m, Rxo %.2f ohm-m, invaded to %.3f m\n", rt[SAND], rxo[SAND], ri[SAND]);
  return largest_step <= 1e-6 ? EXIT_SUCCESS : EXIT_FAILURE;
}
