"""Networks of many short reaches, against one line with as many cells."""

from functools import partial

from measure import Bench

CELLS = 50


def network(reaches: int, shape: str, steps: int = 200) -> str:
    """Small waves in channels with friction, which form a "line", a "chain" or a binary "tree"."""
    text = f"""
        model = {{ name = "open-channel", parameters.manning = 0.03 }}
        time = {{ end = {0.19 * steps}, max_step = 1 }}
        output.formats = []
        mesh = {{ x_min = 0, x_max = {CELLS}, cells = {CELLS} }}
        initial.states = [{{ h = "2 + 0.01*sin(2*pi*x/{CELLS})", u = 0.1, b = 0, width = "w" }}]
        constants.w = 10
        """
    if shape == "line":
        return text.replace(f"= {CELLS}", f"= {CELLS * reaches}")
    for r in range(1, reaches + 1):
        is_tree = shape == "tree"
        ends = [f'left.junction = "{r // 2 if is_tree else r - 1}"'] if r > 1 else []
        ends += [f'right.junction = "{r}"'] if (2 * r if is_tree else r + 1) <= reaches else []
        text += f"[reaches.r{r}]\nboundary = {{ {', '.join(ends)} }}\n"
        text += f"constants.w = {2e4 / 2 ** r.bit_length()}\n" if is_tree else ""
    return text


def compare_networks(bench: Bench) -> None:
    def rate(reaches: int, shape: str) -> float:
        return bench.run(network(reaches, shape)).rate

    for shape in ("chain", "tree"):
        bench.compare(
            f"a {shape} of 1000 reaches, over one line of 50,000 cells",
            partial(rate, 1000, shape),
            lambda: rate(1000, "line"),
        )
    bench.compare(
        "start to exit, 10,000 reaches over 1000",
        lambda: bench.run(network(10_000, "tree", 20)).wall_seconds,
        lambda: bench.run(network(1000, "tree", 20)).wall_seconds,
        "ms",
    )
