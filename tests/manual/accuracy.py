"""Rewrites the errors in the table of docs/accuracy.md. Its other columns say what to run."""

import tempfile
from pathlib import Path

from examples import SOURCE, engine_from_arguments, example_file, solve

PAGE = SOURCE / "docs/accuracy.md"
RECONSTRUCTIONS = ("none", "captured", "tracked")
# The digits of a smaller error are those of round-off, and differ between compilers.
ROUND_OFF = 1e-11
ROUND_OFF_TEXT = f"< {ROUND_OFF}"


def is_row(line: str) -> bool:
    return line.startswith("| `")


def columns(row: str) -> list[str]:
    return [column.strip() for column in row.strip().strip("|").split("|")]


def measure(engine: Path, row: str, folder: Path) -> list[float]:
    """The row's L1 error under each reconstruction."""
    model, example, _, cells, variable, *_ = (column.strip("`") for column in columns(row))
    settings = (f"mesh.cells={cells}", "scheme.order=2")
    summaries = (
        solve(engine, example_file(model, example), folder, *settings, f"scheme.reconstruction={r}")
        for r in RECONSTRUCTIONS
    )
    return [summary["errors"][variable]["l1"] for summary in summaries]


def printed(error: float) -> str:
    return ROUND_OFF_TEXT if error < ROUND_OFF else f"{error:.1e}".replace("e-0", "e-")


def rewritten(engine: Path, row: str, folder: Path) -> str:
    errors = map(printed, measure(engine, row, folder))
    return "| " + " | ".join([*columns(row)[: -len(RECONSTRUCTIONS)], *errors]) + " |\n"


def main() -> None:
    engine = engine_from_arguments(__doc__)
    lines = PAGE.read_text().splitlines(keepends=True)
    with tempfile.TemporaryDirectory() as folder:
        lines = [rewritten(engine, line, Path(folder)) if is_row(line) else line for line in lines]
    PAGE.write_text("".join(lines))
    print("".join(filter(is_row, lines)), end="")


if __name__ == "__main__":
    main()
