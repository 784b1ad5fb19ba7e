#!/usr/bin/python3
"""Draws docs/images/ring.png from a test build, and prints the errors of that explosion."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from matplotlib import pyplot
from plane_runs import Runs, explosion, radial_density, ring_radii

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("INCELL_BUILD_DIR", SOURCE / "build"))
TITLES = {"none": "the standard scheme", "captured": "InCell"}
ENERGY = (1 + 999 * np.pi * 0.35**2 / 4) / 0.4


def draw(runs):
    figure, axes = pyplot.subplots(1, 3, figsize=(11, 3.5), layout="constrained")
    radii = np.linspace(0, 1.42, 8000)
    truth = radial_density(runs, "plane_gas", radii, 4000)
    axes[2].plot(radii, truth, color="#c4c9cf", linewidth=5, label="radial solution")
    for (scheme, title), plot, colour in zip(
        TITLES.items(), axes, ("#d55e00", "#0072b2"), strict=False
    ):
        for cells in (200, 400):
            end = explosion(runs, "plane_gas", cells, scheme={"reconstruction": scheme})
            radius = np.hypot(end["x"], end["y"])
            error = np.abs(end["rho"] - np.interp(radius, radii, truth)).mean()
            energy = (end["w"] + end["rho"] * (end["u"] ** 2 + end["v"] ** 2) / 2).mean()
            print(
                f"{scheme}, {cells}² cells: L1 of rho {error:.2e}, "
                f"energy {energy / ENERGY - 1:+.2%}, "
                f"round to {np.ptp(ring_radii(end)) * cells:.2f} cells"
            )
        whole = np.pad(end["rho"], ((cells, 0), (cells, 0)), "symmetric")
        image = plot.imshow(whole, extent=(-1, 1, -1, 1), vmin=0.1, vmax=1)
        plot.set(title=title, xlim=(-0.8, 0.8), ylim=(-0.8, 0.8), xlabel="x", ylabel="y")
        axes[2].plot(radius.diagonal(), end["rho"].diagonal(), color=colour, label=title)
    figure.colorbar(image, ax=axes[:2], label="density")
    axes[2].set(xlim=(0.4, 0.75), ylim=(0.1, 1.5), xlabel="radius", ylabel="density")
    axes[2].legend(frameon=False, loc="upper left", fontsize=9)
    figure.savefig(SOURCE / "docs/images/ring.png", dpi=90)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:

        def engine(*arguments, env):
            command = [BUILD / "bin/engine", *map(str, arguments)]
            subprocess.run(
                command, cwd=scratch, env=os.environ | env, check=True, capture_output=True
            )

        draw(Runs(engine, Path(scratch), BUILD / "tests/plane"))
