/* The C boundary between the engine and a model of u_t + A(u) u_x = S.
 *
 * Growth: within one INCELL_ABI_VERSION every struct and signature here is fixed, and anything new
 * is an ability with a new name. The engine refuses a plugin of another version.
 * Ownership: the plugin owns its table and strings while it is loaded. The engine owns every
 * array that it passes, for the length of the call. Inputs and outputs do not overlap.
 * Threads: calls on one model may come from several threads at once, except for create, destroy,
 * find and set_scales.
 * Errors: a function returns INCELL_FAILED and leaves its reason with last_error. Nothing unwinds
 * across the boundary.
 *
 * A state is `unknown_count` doubles, N for short. A matrix is N * N doubles, row after row. */
#ifndef INCELL_ABI_H
#define INCELL_ABI_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define INCELL_ABI_VERSION 2
#define INCELL_MAX_UNKNOWNS 64

enum { INCELL_OK = 0, INCELL_FAILED = 1 };
enum { INCELL_WIDTH_BASELINE = 0, INCELL_WIDTH_AVX2 = 1, INCELL_WIDTH_AVX512 = 2 };

/* ---- Declarations ---- */

/* An unknown with u_t = 0, such as a bed. The engine keeps its cell averages unchanged. */
#define INCELL_VARIABLE_STEADY 1u
/* The roles of unknowns. The engine works out each role that no unknown has, by trying states.
 * A positive unknown is never below zero. A bed acts only through its gradient, and the balance
 * variables add it to others. A momentum is the unknown with index `mass` times a velocity. */
#define INCELL_VARIABLE_POSITIVE 2u
#define INCELL_VARIABLE_BED 4u
#define INCELL_VARIABLE_MOMENTUM_OF(mass) (((mass) + 1u) << 8u)
/* Any variable that is zero in an initial state that leaves it out. */
#define INCELL_VARIABLE_OPTIONAL 8u

typedef struct IncellVariable {
  const char* name;
  const char* text;  /* may be null */
  const char* units; /* may be null */
  uint64_t flags;
} IncellVariable;

#define INCELL_EXCLUDES_LOWEST 1u
#define INCELL_EXCLUDES_HIGHEST 2u
/* Only the source uses this parameter, and it may vary with x. See "source". */
#define INCELL_MAY_VARY 4u
/* A whole number that decides the variables. At most one parameter has this flag. See `resized`. */
#define INCELL_SETS_SIZE 8u

typedef struct IncellParameter {
  const char* name;
  const char* text; /* may be null */
  double default_value;
  double lowest;
  double highest;
  uint64_t flags;
} IncellParameter;

typedef struct IncellPath {
  const char* name;
  const char* text; /* may be null */
  int64_t legs;     /* the path is smooth on each of this many equal parts of [0, 1] */
} IncellPath;

typedef struct IncellSetup {
  uint32_t version;
  uint32_t size; /* sizeof(IncellSetup) */
  const double* parameters;
  int32_t path;
  int32_t vector_width;
  int32_t parameters_vary; /* whether "source" and "relax" will be given parameters */
} IncellSetup;

typedef void (*IncellFunction)(void);

/* The model has the ability "viscosity", and so the engine's path viscous-profile. */
#define INCELL_HAS_VISCOSITY 1u
/* No wave inside a jump is faster than those of its two states, so the engine need not look. */
#define INCELL_IS_CONVEX 2u

typedef struct IncellPlugin {
  uint32_t version; /* INCELL_ABI_VERSION */
  uint32_t size;    /* sizeof(IncellPlugin) */
  const char* name;
  const char* summary;        /* may be null */
  const char* default_solver; /* "roe", "godunov", "hll", or null to let the engine choose */

  int32_t unknown_count;
  int32_t variable_count; /* the unknowns, then the derived variables */
  int32_t set_count;
  int32_t parameter_count;
  int32_t path_count; /* 0: straight segments */
  int32_t conserved_count;
  const IncellVariable* variables;
  const int32_t* sets; /* other sets of variables that fix a state: N indices each */
  const IncellParameter* parameters;
  const IncellPath* paths;
  const double* conserved; /* combinations of the unknowns that are conserved: N weights each */

  /* All but `matrix` may be null. Without `create`, `model` is null in every call. */
  int32_t (*create)(const IncellSetup* setup, void** model);
  void (*destroy)(void* model);
  /* The reason for this thread's last failure, valid until its next call. */
  const char* (*last_error)(void);
  int32_t (*matrix)(void* model, const double* u, double* a);
  /* The named ability, or null. Sets *generated to 1 if a library, not the author, made it. */
  IncellFunction (*find)(void* model, const char* ability, int32_t* generated);

  uint64_t flags;

  /* Only with a parameter that has INCELL_SETS_SIZE, whose default this table describes. Gives the
   * table for another value in its range, with the same parameters and paths; null if it fails. */
  const struct IncellPlugin* (*resized)(int32_t value);
  /* May be null. The table of the same model on a flat bed, with fewer variables and the same
   * parameters and paths. It serves a run whose initial data name none of the others. */
  const struct IncellPlugin* (*on_flat_bed)(void);
  const char* former_name; /* may be null; checkpoints under it still restart */
} IncellPlugin;

/* The one symbol that a plugin exports. */
__attribute__((visibility("default"))) const IncellPlugin* incell_plugin(void);

/* ---- Abilities on single states ----
 * The engine's searches may ask for "matrix", "flux", "nonconservative", "path", "viscosity" and
 * "dissipation" at inadmissible states. That gives NaN or any value, never a failure. */

/* "flux": F(u), where A = F' + B.
 * "nonconservative": the matrix B(u); zero if there is a flux and this is absent.
 * "viscosity": the matrix R(u) of u_t + A u_x = eps [(R u_x)_x + Q]; see INCELL_HAS_VISCOSITY.
 * "reflect": the mirror image of u in a wall; linear in u. */
typedef int32_t (*IncellStateMap)(void* model, const double* u, double* result);

/* "admissible": sets *rule to null, or to a static text of the rule that u breaks and *variable to
 * the index of the variable concerned, or to -1. */
typedef int32_t (*IncellAdmissible)(void* model, const double* u, const char** rule,
                                    int32_t* variable);

/* "from_set": the unknowns, from the values of the set with that index in `sets`. */
typedef int32_t (*IncellFromSet)(void* model, int32_t set, const double* values, double* u);

/* "cell_state": may change the mean of the initial data over a cell, given the states that it was
 * taken from, one after another. A model with shores keeps its states of rest in this way. */
typedef int32_t (*IncellCellState)(void* model, int64_t count, const double* samples, double* mean);

/* "at_boundary": may change the state that a boundary imposes, where taking the variables that are
 * not given from inside makes no sense. `inward` is 1 at the left end and -1 at the right, and
 * `given` has a flag for each variable. Either state may be inadmissible. */
typedef int32_t (*IncellAtBoundary)(void* model, int32_t inward, const uint8_t* given,
                                    const double* inside, double* imposed);

/* "set_scales": tells the model a typical magnitude of each unknown in this problem. */
typedef int32_t (*IncellSetScales)(void* model, const double* scales);

/* "unused_member": sets *member to null, or to the static name of a member that the engine never
 * calls, and *meant to the name that it may have been meant to have. */
typedef int32_t (*IncellUnusedMember)(void* model, const char** member, const char** meant);

/* "eigensystem": the N eigenvalues in ascending order, and their N right eigenvectors in turn. */
typedef int32_t (*IncellEigensystem)(void* model, const double* u, double* values, double* vectors);

/* "path": the point at s in [0, 1] of the chosen path from left to right. */
typedef int32_t (*IncellPathPoint)(void* model, double s, const double* left, const double* right,
                                   double* u);

/* "path_integral": the integral of A du along that path.
 * "roe_matrix": a matrix that takes right - left to that integral.
 * "dissipation": Q(u, u_x) of the viscous equations, quadratic in u_x; zero if this is absent. */
typedef int32_t (*IncellPairMap)(void* model, const double* left, const double* right,
                                 double* result);

/* "roe_waves": the Roe matrix's N eigenvalues in ascending order, and the N parts of right - left
 * along its eigenvectors in turn. */
typedef int32_t (*IncellRoeWaves)(void* model, const double* left, const double* right,
                                  double* speeds, double* jumps);

enum { INCELL_SHOCK = 0, INCELL_CONTACT = 1, INCELL_FAN = 2 };

typedef struct IncellWave {
  int32_t family; /* from 0 */
  int32_t kind;
  double left_speed; /* the two speeds differ only in a fan */
  double right_speed;
  double left[INCELL_MAX_UNKNOWNS];
  double right[INCELL_MAX_UNKNOWNS];
} IncellWave;

enum {
  INCELL_SOLVED = 0,
  INCELL_VACUUM = 1,
  INCELL_RESONANT = 2,
  INCELL_NOT_GENUINELY_NONLINEAR = 3,
  INCELL_NOT_HYPERBOLIC = 4,
  INCELL_NO_SOLUTION_FOUND = 5
};

/* "riemann": the exact waves from left to right, each starting at the state where the last ended.
 * There is room for 2 N. Waves of no strength may be left out. */
typedef int32_t (*IncellRiemann)(void* model, const double* left, const double* right,
                                 IncellWave* waves, int32_t* wave_count, int32_t* outcome);

/* "fan": the state at x / t = speed inside a fan that "riemann" gave. */
typedef int32_t (*IncellFanState)(void* model, const IncellWave* fan, double speed, double* u);

/* "picture": how pages best draw the model. It changes no result. Variables are indices in
 * `variables`, and the strings are static.
 * "diagnose": an IncellStateMap that gives the picture's diagnostics. It is asked only where the
 * layers have a thickness, and without "set_scales" before it. */
#define INCELL_MAX_PICTURE_ITEMS 4

typedef struct IncellPicture {
  const char* x_units; /* may be null */
  int32_t ground;      /* the level that the layers lie on, or -1 */
  int32_t layer_count;
  int32_t levels[INCELL_MAX_PICTURE_ITEMS]; /* of each layer's top, from the bottom layer up */
  int32_t thicknesses[INCELL_MAX_PICTURE_ITEMS];
  int64_t diagnostic_count;
  IncellVariable diagnostics[INCELL_MAX_PICTURE_ITEMS]; /* drawn, but in no table of cells */
} IncellPicture;

typedef int32_t (*IncellGetPicture)(void* model, IncellPicture* picture);

/* "junction": what the model says about networks. The strings are static, and those left over are
 * null. `equal` has formulas in the variables and parameters, which are equal at all the ends of a
 * junction. `functions` serve the run file's formulas, and read like "name(a, b): c = a*b; c + 1".
 */
#define INCELL_MAX_JUNCTION_ITEMS 16

typedef struct IncellJunction {
  const char* equal[INCELL_MAX_JUNCTION_ITEMS];
  const char* functions[INCELL_MAX_JUNCTION_ITEMS];
} IncellJunction;

typedef int32_t (*IncellGetJunction)(void* model, IncellJunction* junction);

/* "data_file": a file of numbers in named columns, which a run file must give as model.NAME. The
 * first two columns are not optional, and the strings are static.
 * "read_data": gives the model those columns, in their order, right after `create`. An optional one
 * has NaN where it has no value. If it fails and sets *bad_row, the data are at fault there.
 * Without this call, as under `engine check`, the model must work on data of its own. */
#define INCELL_MAX_DATA_COLUMNS 16
#define INCELL_COLUMN_OPTIONAL 1u

typedef struct IncellDataFile {
  const char* name;
  const char* text; /* may be null */
  int64_t column_count;
  IncellVariable columns[INCELL_MAX_DATA_COLUMNS];
} IncellDataFile;

typedef int32_t (*IncellGetDataFile)(void* model, IncellDataFile* file);
typedef int32_t (*IncellReadData)(void* model, int64_t rows, const double* const* columns,
                                  int64_t* bad_row, int32_t* bad_column);

/* "station": one of the places, in ascending order, at which the data give the steady unknowns of
 * u. These are linear in between, and the run's states leave them out. */
typedef struct IncellStation {
  int64_t count; /* of all stations */
  double x;
  int64_t row; /* of the data, for messages */
  /* For pages: the ground across the domain as pairs of an offset and a level, which the model
   * owns, and the levels of its two banks. */
  int64_t point_count;
  const double* outline;
  double banks[2];
} IncellStation;

typedef int32_t (*IncellGetStation)(void* model, int64_t index, IncellStation* station, double* u);

/* "warning": sets both to null, or to the static key and text of a doubt about the state. */
typedef int32_t (*IncellWarning)(void* model, const double* u, const char** kind,
                                 const char** text);

/* ---- Abilities on blocks ----
 * Variable k of entry j is data[k * stride + j]. An entry's result depends on that entry alone, to
 * the bit. Entries may be inadmissible or NaN: that gives NaN or any value, never a failure. */

typedef struct IncellInput {
  const double* data;
  int64_t stride;
} IncellInput;

typedef struct IncellOutput {
  double* data;
  int64_t stride;
} IncellOutput;

/* "derive": the derived variables.
 * "eigenvalues": all N, in ascending order; NaN if they are complex.
 * "spreading": G(u) in u_t + A(u) u_r + (m / r) G(u) = S, for flow from an axis (m = 1) or a
 * centre. "to_balance", "from_balance": to and from the N variables whose slopes order 2 limits,
 * chosen to be constant in the model's states of rest. A steady unknown keeps its place among them.
 */
typedef int32_t (*IncellBlockMap)(void* model, int64_t count, IncellInput u, IncellOutput result);

/* "product": A(first) second.
 * "smooth_integral": the integral of A du from first to second, with an error of third order in
 * their distance, and none in the conserved combinations. */
typedef int32_t (*IncellBlockPairMap)(void* model, int64_t count, IncellInput first,
                                      IncellInput second, IncellOutput result);

/* "faces": from_balance(balance -/+ slope / 2), or u on both if either is inadmissible. */
typedef int32_t (*IncellFaces)(void* model, int64_t count, IncellInput u, IncellInput balance,
                               IncellInput slope, IncellOutput west, IncellOutput east);

/* "roe_fluctuations", "hll_fluctuations": the parts of the path integral that go left and right.
 * The function may decline an edge with NaN in variable 0 of `minus`. It then sets *declined to 1,
 * and the engine treats that edge through the abilities on single states. */
typedef int32_t (*IncellFluctuations)(void* model, int64_t count, IncellInput left,
                                      IncellInput right, IncellOutput minus, IncellOutput plus,
                                      int32_t* declined);

/* "survey": the largest |eigenvalue| of each state, or a close upper bound; NaN if the state is
 * inadmissible. It may first clean u of round-off, such as momentum in a dry cell. */
typedef int32_t (*IncellSurvey)(void* model, int64_t count, IncellOutput u, double* fastest);

/* Two abilities that only save time, by doing the work of several others in one loop.
 * "predict": west and east as from "faces", or u -/+ slope / 2 without balance variables. Both then
 * lose `factor` times the integral of A du between them, and `inner` is that integral afterwards.
 * "update": next = u - ratio * ((plus + minus) + inner), and then "survey" of next. */
typedef int32_t (*IncellPredict)(void* model, int64_t count, IncellInput u, IncellInput balance,
                                 IncellInput slope, double factor, IncellOutput west,
                                 IncellOutput east, IncellOutput inner);
typedef int32_t (*IncellUpdate)(void* model, int64_t count, IncellInput u, IncellInput plus,
                                IncellInput inner, IncellInput minus, double ratio,
                                IncellOutput next, double* fastest);

/* "source": S(u, x, t). Absent if the parameters make it zero, and do not vary.
 * If the setup says that they vary, `parameters` has a variable for each one with INCELL_MAY_VARY,
 * in their order, and overrides `create`'s. Otherwise its data are null. */
typedef int32_t (*IncellSource)(void* model, int64_t count, IncellInput u, const double* x,
                                double t, IncellOutput result, IncellInput parameters);

/* "relax": replaces u with the v that solves v = u + dt S(v, x, t). Each entry has its own dt. */
typedef int32_t (*IncellRelax)(void* model, int64_t count, IncellOutput u, const double* x,
                               double t, const double* dt, IncellInput parameters);

/* "equilibrium": replaces u with the state that an instantaneous relaxation makes of it, after any
 * source. u may be inadmissible. With it, "riemann" and "fan" give the waves that survive. */
typedef int32_t (*IncellEquilibrium)(void* model, int64_t count, IncellOutput u);

/* ---- Two dimensions ---- */

#define INCELL_MAX_STREAMS 4

/* A fluid whose momentum is the flux of the sum of its masses. Numbers are indices among the
   variables, or -1: the velocity is derived, and a mass's energy includes its kinetic energy. The
   names are those of the components along x and y. */
typedef struct IncellStream {
  int32_t momentum, velocity;
  const char *momentum_names[2], *velocity_names[2];
  int32_t masses[INCELL_MAX_STREAMS], energies[INCELL_MAX_STREAMS];
} IncellStream;

/* Either the pairs of unknowns that are vectors, or the streams of a model of one dimension. */
typedef struct IncellPlane {
  int32_t vector_count, stream_count;
  int32_t vectors[INCELL_MAX_UNKNOWNS / 2][2];
  IncellStream streams[INCELL_MAX_STREAMS];
} IncellPlane;

/* "plane": without it, the model has no second dimension. */
typedef int32_t (*IncellGetPlane)(void* model, IncellPlane* plane);

/* "plane_source" and "plane_relax": as "source" and "relax", for the components along x of a source
   that acts on the streams' momenta. `across` has each stream's velocity along y.
   "plane_flux" is an IncellBlockPairMap from u and `across` to what the latter adds to the flux,
   beside the momentum and the kinetic energy that the streams carry. */
typedef int32_t (*IncellPlaneSource)(void* model, int64_t count, IncellInput u, IncellInput across,
                                     IncellInput parameters, IncellOutput result);
typedef int32_t (*IncellPlaneRelax)(void* model, int64_t count, IncellOutput u, IncellInput across,
                                    IncellInput parameters, const double* dt);

#ifdef __cplusplus
}
#endif

#endif
