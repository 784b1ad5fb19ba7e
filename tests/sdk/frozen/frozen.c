/* Burgers' equation, u_t + (a u^2 / 2)_x = 0, against the first version of the boundary. It stands
 * for the plugins that users have compiled: never edit this folder to make a test pass. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "incell/abi.h"

static double factor(void* model) { return *(const double*)model; }

static int32_t create(const IncellSetup* setup, void** model) {
  double* a = malloc(sizeof *a);
  if (a == NULL) return INCELL_FAILED;
  *a = setup->parameters[0];
  *model = a;
  return INCELL_OK;
}

static int32_t matrix(void* model, const double* u, double* a) {
  *a = factor(model) * *u;
  return INCELL_OK;
}

static int32_t flux(void* model, const double* u, double* f) {
  *f = factor(model) * *u * *u / 2;
  return INCELL_OK;
}

static int32_t from_set(void* model, int32_t set, const double* speed, double* u) {
  *u = *speed / factor(model);
  return set == 0 ? INCELL_OK : INCELL_FAILED;
}

static int32_t speeds(void* model, int64_t count, IncellInput u, IncellOutput result) {
  for (int64_t j = 0; j < count; ++j) result.data[j] = factor(model) * u.data[j];
  return INCELL_OK;
}

static int32_t survey(void* model, int64_t count, IncellOutput u, double* fastest) {
  for (int64_t j = 0; j < count; ++j) fastest[j] = fabs(factor(model) * u.data[j]) + 0 * u.data[j];
  return INCELL_OK;
}

static int32_t riemann(void* model, const double* left, const double* right, IncellWave* waves,
                       int32_t* wave_count, int32_t* outcome) {
  const double before = factor(model) * *left, after = factor(model) * *right;
  const double mean = (before + after) / 2;
  if (before > after) {
    waves[0] = (IncellWave){0, INCELL_SHOCK, mean, mean, {*left}, {*right}};
  } else {
    waves[0] = (IncellWave){0, INCELL_FAN, before, after, {*left}, {*right}};
  }
  *wave_count = *left != *right;
  *outcome = INCELL_SOLVED;
  return INCELL_OK;
}

static int32_t fan(void* model, const IncellWave* wave, double speed, double* u) {
  *u = speed / factor(model);
  return wave->kind == INCELL_FAN ? INCELL_OK : INCELL_FAILED;
}

static IncellFunction find(void* model, const char* name, int32_t* generated) {
  (void)model;
  *generated = 0;
  if (strcmp(name, "flux") == 0) return (IncellFunction)flux;
  if (strcmp(name, "from_set") == 0) return (IncellFunction)from_set;
  if (strcmp(name, "derive") == 0) return (IncellFunction)speeds;
  if (strcmp(name, "eigenvalues") == 0) return (IncellFunction)speeds;
  if (strcmp(name, "survey") == 0) return (IncellFunction)survey;
  if (strcmp(name, "riemann") == 0) return (IncellFunction)riemann;
  return strcmp(name, "fan") == 0 ? (IncellFunction)fan : NULL;
}

static const IncellVariable variables[] = {{"u", NULL, NULL, 0}, {"speed", "a u", "m s-1", 0}};
static const int32_t sets[] = {1};
static const IncellParameter parameters[] = {{"a", NULL, 1, 0, 10, INCELL_EXCLUDES_LOWEST}};
static const IncellPath paths[] = {{"segments", NULL, 1}};
static const double conserved[] = {1};

const IncellPlugin* incell_plugin(void) {
  static const IncellPlugin plugin = {
      .version = INCELL_ABI_VERSION,
      .size = sizeof(IncellPlugin),
      .name = "frozen",
      .default_solver = "godunov",
      .unknown_count = 1,
      .variable_count = 2,
      .set_count = 1,
      .parameter_count = 1,
      .path_count = 1,
      .conserved_count = 1,
      .variables = variables,
      .sets = sets,
      .parameters = parameters,
      .paths = paths,
      .conserved = conserved,
      .create = create,
      .destroy = free,
      .matrix = matrix,
      .find = find,
  };
  return &plugin;
}
