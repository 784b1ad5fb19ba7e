"""Writes docs/gallery.md and its pictures, one for each bundled model, from the examples."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from examples import SOURCE, engine_from_arguments, example_file, solve
from matplotlib.figure import Figure

PAGE = SOURCE / "docs/gallery.md"
PICTURES = SOURCE / "docs/images/gallery"
CELLS = 200
CURVES = (
    ("at first", "time.end=0", {"color": "#9aa1a9", "linewidth": 1, "linestyle": ":"}),
    ("none", "scheme.reconstruction=none", {"color": "#d55e00", "linewidth": 1.2}),
    ("tracked", "scheme.reconstruction=tracked", {"color": "#0072b2", "linewidth": 1.5}),
)
INTRODUCTION = f"""\
# Gallery

Each picture is one example on {CELLS} cells. Orange is the standard scheme, and blue is `tracked`.
Where both have the same plateaus, the shocks are conservative or weak, and tracking only sharpens
them. The [accuracy page](accuracy.md) has the errors against exact solutions.

`/usr/bin/python3 tests/manual/gallery.py` writes this page.
"""


@dataclass
class Exhibit:
    example: str
    variables: tuple[str, str]
    caption: str


EXHIBITS = {
    "baer-nunziato": Exhibit(
        "shock-tube",
        ("rho_s", "rho_g"),
        "A solid and a gas each form a shock, a contact and a fan.",
    ),
    "blood-flow": Exhibit("stent", ("p", "u"), "A pulse is partly reflected at a stent."),
    "coupled-burgers": Exhibit(
        "burgers-2", ("u", "v"), "The standard scheme shares a shock wrongly between `u` and `v`."
    ),
    "euler": Exhibit("sod", ("rho", "u"), "Sod's tube has a fan, a contact and a shock."),
    "exner": Exhibit("dam-break", ("eta", "b"), "A dam break scours a bed of sand."),
    "kapila": Exhibit(
        "epoxy-spinel",
        ("rho", "alpha"),
        "A shock in a mixture of two solids. The standard scheme compresses them wrongly.",
    ),
    "lagrangian-gas": Exhibit(
        "gas-2",
        ("tau", "e"),
        "Two shocks and a contact. The standard scheme heats the gas wrongly.",
    ),
    "modified-shallow-water": Exhibit(
        "water-2", ("h", "q"), "Two shocks part, with a middle state that depends on the path."
    ),
    "open-channel": Exhibit(
        "contraction", ("h", "u"), "A dam breaks where a channel narrows to half its width."
    ),
    "reactive-euler": Exhibit(
        "chapman-jouguet", ("p", "Y"), "A detonation keeps its speed, though no cell resolves it."
    ),
    "river": Exhibit(
        "flood", ("eta", "u"), "A flood tops the banks, and backs up behind a bridge."
    ),
    "shallow-water-moments": Exhibit(
        "dam-break", ("h", "a1"), "A dam breaks in a layer whose velocity varies with the depth."
    ),
    "six-equation": Exhibit(
        "water-air",
        ("u", "rho"),
        "Water drives a shock into air, and their pressures relax at once.",
    ),
    "shallow-water": Exhibit("step", ("eta", "u"), "A dam breaks over a step in the bed."),
    "shear-shallow-water": Exhibit(
        "five-waves", ("h", "v"), "A shock, two shear waves, a contact and a fan."
    ),
    "two-layer-shallow-water": Exhibit(
        "internal-dam-break", ("eta2", "u2"), "An interface collapses into a fan and a bore."
    ),
    "two-temperature-gas": Exhibit(
        "piston",
        ("e1", "e2"),
        "Two shocks heat the more viscous species most. The standard scheme does not.",
    ),
}


def draw(engine: Path, model: str, exhibit: Exhibit, folder: Path) -> None:
    figure = Figure(figsize=(7.2, 2.1), layout="constrained")
    panels = figure.subplots(1, 2, squeeze=False)[0]
    for label, setting, style in CURVES:
        solve(engine, example_file(model, exhibit.example), folder, f"mesh.cells={CELLS}", setting)
        table = np.genfromtxt(folder / "final.csv", delimiter=",", names=True)
        for panel, variable in zip(panels, exhibit.variables, strict=True):
            panel.plot(table["x"], table[variable], label=label, **style)
    for panel, variable in zip(panels, exhibit.variables, strict=True):
        panel.set_title(variable, fontsize=10, loc="left")
        panel.set_xlabel("x", fontsize=8, labelpad=0)
        panel.tick_params(labelsize=8)
        panel.yaxis.get_offset_text().set_fontsize(8)
        panel.spines[["top", "right"]].set_visible(False)
        panel.margins(x=0)
    panels[1].legend(fontsize=8, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    figure.savefig(PICTURES / f"{model}.png", dpi=100, metadata={"Software": None})


def draw_viscous_limit(engine: Path, folder: Path) -> None:
    """The picture of docs/viscosity-tutorial.md."""
    figure = Figure(figsize=(6, 2.6), layout="constrained")
    panel = figure.subplots(1, 1, squeeze=False)[0, 0]
    for epsilon in (0.03, 0.01, 0.003, 0):
        settings = ("mesh.cells=800", f"model.epsilon={epsilon}")
        solve(engine, example_file("two-temperature-gas", "piston"), folder, *settings)
        table = np.genfromtxt(folder / "final.csv", delimiter=",", names=True)
        label, colour = (f"epsilon = {epsilon}", None) if epsilon else ("tracked", "black")
        panel.plot(table["x"], table["e1"], label=label, color=colour, linewidth=1.2)
    panel.set(xlabel="x", ylabel="e1", xlim=(0.8, 0.95), ylim=(2.3, 5.5))
    panel.spines[["top", "right"]].set_visible(False)
    panel.legend(frameon=False, fontsize=9)
    figure.savefig(PICTURES.parent / "viscous-limit.png", dpi=100, metadata={"Software": None})


def section(model: str, exhibit: Exhibit) -> str:
    run_file = f"../plugins/{model}/examples/{exhibit.example}.toml"
    return f"""
## [{model}](../plugins/{model}/README.md)

{exhibit.caption} The run file is [`{exhibit.example}.toml`]({run_file}).

![{" and ".join(exhibit.variables)} against x](images/gallery/{model}.png)
"""


def main() -> None:
    engine = engine_from_arguments(__doc__)
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        for model, exhibit in EXHIBITS.items():
            draw(engine, model, exhibit, Path(folder))
        draw_viscous_limit(engine, Path(folder))
    PAGE.write_text(INTRODUCTION + "".join(section(*item) for item in sorted(EXHIBITS.items())))


if __name__ == "__main__":
    main()
