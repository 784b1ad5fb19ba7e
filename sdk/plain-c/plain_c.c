/* A plugin in plain C: h_t + (h u)_x = 0,  u_t + u u_x + g h_x = 0. */
#include <incell/abi.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct Water {
  double g;
} Water;

static int32_t create(const IncellSetup* setup, void** model) {
  Water* water = malloc(sizeof *water);
  if (water == NULL) return INCELL_FAILED;
  water->g = setup->parameters[0];
  *model = water;
  return INCELL_OK;
}

/* Only `create` can fail. */
static const char* last_error(void) { return "out of memory"; }

static int32_t matrix(void* model, const double* state, double* a) {
  const Water* water = model;
  const double h = state[0], u = state[1];
  a[0] = u, a[1] = h;
  a[2] = water->g, a[3] = u;
  return INCELL_OK;
}

static int32_t admissible(void* model, const double* state, const char** rule, int32_t* variable) {
  (void)model;
  *rule = state[0] > 0 ? NULL : "h must be positive";
  *variable = 0;
  return INCELL_OK;
}

static IncellFunction find(void* model, const char* ability, int32_t* generated) {
  (void)model;
  *generated = 0;
  return strcmp(ability, "admissible") == 0 ? (IncellFunction)admissible : NULL;
}

static const IncellVariable variables[] = {{"h", "depth", "m", 0}, {"u", "velocity", "m s-1", 0}};
static const IncellParameter parameters[] = {
    {"g", "gravity", 9.81, 0, INFINITY, INCELL_EXCLUDES_LOWEST}};

const IncellPlugin* incell_plugin(void) {
  static const IncellPlugin plugin = {
      .version = INCELL_ABI_VERSION,
      .size = sizeof(IncellPlugin),
      .name = "plain-c",
      .summary = "Shallow water in depth and velocity, written in C",
      .unknown_count = 2,
      .variable_count = 2,
      .variables = variables,
      .parameter_count = 1,
      .parameters = parameters,
      .create = create,
      .destroy = free,
      .last_error = last_error,
      .matrix = matrix,
      .find = find,
  };
  return &plugin;
}
