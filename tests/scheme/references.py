"""Exact solutions of the paper's three systems, derived apart from the engine and its plugins."""

import math
from dataclasses import dataclass

import numpy as np


class NoSolutionError(Exception):
    pass


@dataclass
class Wave:
    kind: str
    speeds: tuple
    left: tuple
    right: tuple
    inside: object = None  # in a fan, the state as a function of x / t


def bisect(function, low, high):
    if function(low) * function(high) > 0:
        raise NoSolutionError
    rising = function(high) > 0
    while low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if (function(middle) > 0) == rising else (middle, high)
    return middle


def jump(kind, speed, left, right):
    return Wave(kind, (speed, speed), tuple(left), tuple(right))


def strong(waves):
    return [w for w in waves if not np.allclose(w.left, w.right, rtol=1e-13, atol=1e-14)]


class Burgers:
    name = "coupled-burgers"
    unknowns = ("u", "v")
    conserved = ((1, 1),)
    families = (2,)
    parameters = {}

    def random_state(self, rng):
        total, share = rng.uniform(0.5, 6), rng.uniform(0.1, 0.9)
        return (total * share, total * (1 - share))

    def behind_shock(self, right, total):
        """The viscous profile keeps (u - w / 2) exp(-w / speed), where w = u + v."""
        speed = (total + sum(right)) / 2
        u = total / 2 + (right[0] - sum(right) / 2) * math.exp((total - sum(right)) / speed)
        return (u, total - u), speed

    def shock(self, state, family, strength):
        left, speed = self.behind_shock(state, sum(state) * (1 + strength))
        return jump("shock", speed, left, state)

    def random_jumps(self, rng):
        wave = self.shock(self.random_state(rng), 2, rng.uniform(0.05, 3))
        slip = rng.uniform(-1, 1)
        return (wave.left[0] + slip, wave.left[1] - slip), wave.right

    def solve(self, left, right):
        if sum(left) > sum(right):
            middle, speed = self.behind_shock(right, sum(left))
            second = jump("shock", speed, middle, right)
        else:

            def inside(speed):
                return tuple(value * speed / sum(right) for value in right)

            middle = inside(sum(left))
            second = Wave("fan", (sum(left), sum(right)), middle, right, inside)
        return strong([jump("contact", 0, left, middle), second])


class Gas:
    name = "lagrangian-gas"
    unknowns = ("tau", "u", "e")
    conserved = ((1, 0, 0), (0, 1, 0))
    families = (1, 3)

    def __init__(self, gamma=1.4):
        self.gamma = gamma
        self.parameters = {"gamma": gamma}

    def state(self, tau, u, p):
        return (tau, u, p * tau / (self.gamma - 1))

    def pressure(self, state):
        return (self.gamma - 1) * state[2] / state[0]

    def sound(self, state):
        return np.sqrt(self.gamma * self.pressure(state) / state[0])

    def random_state(self, rng):
        return self.state(
            10 ** rng.uniform(-0.5, 0.5), rng.uniform(-1, 1), 10 ** rng.uniform(-0.7, 0.7)
        )

    def behind(self, ahead, sign, p):
        """The state at pressure p behind a wave that runs into `ahead` in direction `sign`."""
        gamma, (tau0, u0, _), p0 = self.gamma, ahead, self.pressure(ahead)
        if p > p0:
            speed = math.sqrt(((gamma + 1) * p + (gamma - 1) * p0) / (2 * tau0))
            return self.state(tau0 - (p - p0) / speed**2, u0 + sign * (p - p0) / speed, p), speed
        tau = tau0 * (p0 / p) ** (1 / gamma)
        gain = 2 / (gamma - 1) * (np.sqrt(gamma * p * tau) - math.sqrt(gamma * p0 * tau0))
        return self.state(tau, u0 + sign * gain, p), None

    def wave(self, ahead, sign, p):
        behind, speed = self.behind(ahead, sign, p)
        sides = (behind, ahead)[::sign]
        if speed is not None:
            return jump("shock", sign * speed, *sides)

        def inside(speed):
            ratio = min(abs(speed) / self.sound(ahead), 1) ** (2 * self.gamma / (self.gamma + 1))
            return self.behind(ahead, sign, self.pressure(ahead) * ratio)[0]

        return Wave("fan", tuple(sign * self.sound(s) for s in sides), *sides, inside)

    def shock(self, state, family, strength):
        return self.wave(state, family - 2, self.pressure(state) * (1 + strength))

    def random_jumps(self, rng):
        left, right = self.random_state(rng), self.random_state(rng)
        p = max(self.pressure(left), self.pressure(right)) * rng.uniform(1.05, 8)
        gap = self.behind(left, -1, p)[0][1] - self.behind(right, 1, p)[0][1]
        return left, (right[0], right[1] + gap, right[2])

    def solve(self, left, right):
        p = bisect(
            lambda p: self.behind(left, -1, p)[0][1] - self.behind(right, 1, p)[0][1], 1e-12, 1e9
        )
        first, third = self.wave(left, -1, p), self.wave(right, 1, p)
        return strong([first, jump("contact", 0, first.right, third.left), third])


class Water:
    name = "modified-shallow-water"
    unknowns = ("h", "q")
    conserved = ((1, 0),)
    families = (1, 2)
    parameters = {}

    def random_state(self, rng):
        h = rng.uniform(0.6, 1.5)
        return (h, h * rng.uniform(1, 3))

    def speed(self, state, sign):
        return state[1] / state[0] + sign * math.sqrt(state[0] * state[1])

    def wave(self, left, sign, h):
        """The wave from `left` to depth h; `sign` is -1 for family 1 and +1 for family 2."""
        h0, u0 = left[0], left[1] / left[0]
        if sign * (h - h0) < 0:
            u = u0 + sign * math.sqrt(u0 * (h + h0) / (2 * h)) * (h - h0)
            return jump("shock", u0 + sign * math.sqrt(h * u0 * (h + h0) / 2), left, (h, h * u))

        def at(depth):
            return (depth, depth * (math.sqrt(u0) + sign * (depth - h0) / 2) ** 2)

        def inside(speed):
            return at(bisect(lambda depth: self.speed(at(depth), sign) - speed, *sorted((h0, h))))

        return Wave("fan", (self.speed(left, sign), self.speed(at(h), sign)), left, at(h), inside)

    def shock(self, state, family, strength):
        ratio = 1 + min(strength, 0.4)
        return self.wave(state, 2 * family - 3, state[0] * (ratio if family == 1 else 1 / ratio))

    def random_jumps(self, rng):
        first = self.shock(self.random_state(rng), 1, rng.uniform(0.02, 0.3))
        return first.left, self.shock(first.right, 2, rng.uniform(0.02, 0.3)).right

    def solve(self, left, right):
        def miss(h):
            middle = self.wave(left, -1, h).right
            return self.wave(middle, 1, right[0]).right[1] - right[1] if middle[1] > 0 else -1

        depths = np.linspace(0.05, 4, 80)
        high = next((h for h in depths if miss(h) < 0), depths[0])
        first = self.wave(left, -1, bisect(miss, max(high - 0.05, 0.04), high))
        second = self.wave(first.right, 1, right[0])
        second.right = right
        return strong([first, second])


def fan_integral(wave, low, high):
    nodes, weights = np.polynomial.legendre.leggauss(3)
    states = [wave.inside((low + high) / 2 + (high - low) / 2 * node) for node in nodes]
    return (high - low) / 2 * (weights @ np.array(states))


def cell_averages(edges, first_state, placed_waves, time):
    """Averages of a solution whose waves, given as (origin, wave), have run for `time`."""
    low, high = edges[:-1], edges[1:]
    averages = np.tile(np.array(first_state, dtype=float), (len(low), 1))
    for origin, wave in placed_waves:
        start, end = (origin + speed * time for speed in wave.speeds)
        beyond = np.clip((high - end) / (high - low), 0, 1)
        averages += np.outer(beyond, np.subtract(wave.right, wave.left))
        for j in np.nonzero((high > start) & (low < end) & (end > start))[0]:
            a, b = max(low[j], start), min(high[j], end)
            inside = time * fan_integral(wave, (a - origin) / time, (b - origin) / time)
            averages[j] += (inside - (b - a) * np.array(wave.left)) / (high[j] - low[j])
    return averages


def follow_collisions(model, breaks, states, end, most=12):
    """Follows jumps from one collision to the next, up to `end` or until one would give a fan.

    Returns the time reached, the waves then as (position, wave), and the number of collisions.
    """
    waves = [
        (x, w)
        for x, a, b in zip(breaks, states, states[1:], strict=False)
        for w in model.solve(a, b)
    ]
    time = collisions = 0
    while True:
        meetings = [
            ((xb - xa) / (a.speeds[0] - b.speeds[0]), i)
            for i, ((xa, a), (xb, b)) in enumerate(zip(waves, waves[1:], strict=False))
            if a.speeds[0] > b.speeds[0]
        ]
        wait, i = min(meetings, default=(math.inf, None))
        last = time + wait >= end
        if last:
            wait = end - time
        else:
            born = model.solve(waves[i][1].left, waves[i + 1][1].right)
            last = collisions == most or any(wave.kind == "fan" for wave in born)
            wait *= 0.9 if last else 1
        waves = [(x + wait * wave.speeds[0], wave) for x, wave in waves]
        time += wait
        if last:
            return time, waves, collisions
        waves[i : i + 2] = [(waves[i][0], wave) for wave in born]
        collisions += 1
