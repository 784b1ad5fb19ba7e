"""Jump conditions and Riemann solutions of the applied models, solved here by other means."""

import numpy as np
from problems import Named

G = 9.81


def newton(function, guess):
    """A root to round-off, with a Jacobian from differences."""
    x = np.array(guess, dtype=float)
    for _ in range(60):
        steps = np.diag(1e-6 * np.maximum(np.abs(x), 1e-3 * np.abs(x).max()))
        columns = [(np.subtract(function(x + d), function(x - d))) / (2 * d.sum()) for d in steps]
        change = np.linalg.solve(np.transpose(columns), function(x))
        x -= change
        if np.abs(change).max() < 1e-12 * np.abs(x).max():
            return x
    raise AssertionError("the reference did not converge")


class Segments(Named):
    """A model whose paths are straight, and whose nonconservative matrix is linear."""

    def shock(self, left, index, value, guess, speed):
        """The right state whose unknown `index` has this value, and the speed."""

        def right_state(x):
            return np.concatenate([x[:index], [value], x[index + 1 :]])

        def residual(x):
            right = right_state(x)
            jump = right - left
            integral = self.flux(right) - self.flux(left) + self.product((left + right) / 2, jump)
            return integral - x[index] * jump

        left, start = np.array(left, dtype=float), np.array(guess, dtype=float)
        start[index] = speed
        x = newton(residual, start)
        return tuple(right_state(x)), x[index]

    def mirrored(self, state):
        return tuple(np.multiply(state, self.parity).tolist())


class TwoLayers(Segments):
    parity = (1, -1, 1, -1, 1)

    def __init__(self, ratio=0.98):
        names = ("h1", "q1", "h2", "q2", "b")
        super().__init__("two-layer-shallow-water", names, {"density_ratio": ratio})

    def flux(self, state):
        h1, q1, h2, q2, _ = state
        return np.array([q1, q1**2 / h1 + G * h1**2 / 2, q2, q2**2 / h2 + G * h2**2 / 2, 0])

    def product(self, state, jump):
        ratio = self.parameters["density_ratio"]
        upper, lower = jump[2] + jump[4], ratio * jump[0] + jump[4]
        return G * np.array([0, state[0] * upper, 0, state[2] * lower, 0])

    def internal_bore(self, ahead, behind):
        """A rise of the lower layer that runs into rest, in water of depth 1."""
        rest = (1 - ahead, 0, ahead, 0, 0)
        speed = np.sqrt(G * (1 - self.parameters["density_ratio"]) * behind * (1 - behind))
        q = speed * (behind - ahead)
        state, speed = self.shock(rest, 2, behind, (1 - behind, -q, behind, q, 0), speed)
        return state[:4] + (0.0,), rest, speed


class Exner(Segments):
    parity = (1, -1, 1)

    def __init__(self, grass=0.005):
        super().__init__("exner", ("h", "q", "b"), {"grass": grass})

    def flux(self, state):
        h, q, _ = state
        return np.array([q, q**2 / h + G * h**2 / 2, self.parameters["grass"] * (q / h) ** 3])

    def product(self, state, jump):
        return np.array([0, G * state[0] * jump[2], 0])

    def bore(self):
        ahead = (1, 0.5, 0)
        behind, speed = self.shock(ahead, 0, 2, (2, 6.4, 0), 5.9)
        return behind, ahead, speed

    def bed_step(self):
        """The slow front of a bar, which moves downstream."""
        ahead = (1, 1, 0)
        behind, speed = self.shock(ahead, 2, 0.3, (0.65, 1, 0.3), 0.05)
        return behind, ahead, speed


class Shear(Segments):
    parity = (1, -1, 1, 1, -1, 1)
    primitives = ("h", "u", "v", "p11", "p12", "p22")

    def __init__(self):
        super().__init__("shear-shallow-water", ("h", "hu", "hv", "e11", "e12", "e22"))

    def state(self, h, u, v, p11, p12, p22):
        return h, h * u, h * v, h * (u * u + p11) / 2, h * (u * v + p12) / 2, h * (v * v + p22) / 2

    def flux(self, state):
        h, hu, hv, e11, e12, e22 = state
        u, v = hu / h, hv / h
        r11, r12 = 2 * e11 - hu * u, 2 * e12 - hu * v
        momentum = [hu * u + r11 + G * h**2 / 2, hu * v + r12]
        energy = [(e11 + r11) * u, e12 * u + (r11 * v + r12 * u) / 2, e22 * u + r12 * v]
        return np.array([hu, *momentum, *energy])

    def product(self, state, jump):
        return G * jump[0] * np.array([0, 0, 0, state[1], state[2] / 2, 0])

    def bore(self, v=0.0, p12=0.0, depth=0.03):
        ahead = self.state(0.02, 0, v, 1e-4, p12, 1e-4)
        guess = self.state(depth, 22 * (depth - 0.02), v, 1e-2, p12, 1e-4)
        behind, speed = self.shock(ahead, 0, depth, guess, 0.66)
        return behind, ahead, speed

    def dam_break(self, deep, shallow, p11):
        """The depths beside the contact, its speed, that of the fan's tail, and the shock's."""
        nodes, weights = np.polynomial.legendre.leggauss(30)

        def celerity(h):
            return np.sqrt(G * h + 3 * p11 * (h / deep) ** 2)

        def bore(h):
            guess = self.state(h, 30 * (h - shallow), 0, 1e-3, 0, p11)
            return self.shock(self.state(shallow, 0, 0, p11, 0, p11), 0, h, guess, 0.43)

        def mismatch(depths):
            low, (behind, _) = depths[0], bore(depths[1])
            h = (deep + low) / 2 + (deep - low) / 2 * nodes
            u = (deep - low) / 2 * weights @ (celerity(h) / h)
            momentum_flux = low * p11 * (low / deep) ** 2 + G * low**2 / 2 + behind[1] * u
            return [u - behind[1] / behind[0], momentum_flux - self.flux(behind)[1]]

        depths = newton(mismatch, [0.73 * deep, 1.42 * shallow])
        behind, speed = bore(depths[1])
        u = behind[1] / behind[0]
        return *depths, u, u - celerity(depths[0]), speed


class BaerNunziato(Named):
    """States are (alpha_s, rho_s, u_s, p_s, rho_g, u_g, p_g)."""

    def __init__(self, gamma_s=1.4, pi_s=0, gamma_g=1.4, pi_g=0):
        super().__init__(
            "baer-nunziato",
            ("alpha_s", "rho_s", "u_s", "p_s", "rho_g", "u_g", "p_g"),
            {"gamma_s": gamma_s, "pi_s": pi_s, "gamma_g": gamma_g, "pi_g": pi_g},
        )
        self.solid, self.gas = (gamma_s, pi_s), (gamma_g, pi_g)

    def mirrored(self, state):
        return tuple(np.multiply(state, (1, 1, -1, 1, 1, -1, 1)).tolist())

    @staticmethod
    def behind(phase, fluid, side, pressure):
        """The density and velocity behind the acoustic wave on that side, -1 or 1."""
        (gamma, pi), (rho, u, p) = phase, fluid
        ratio, mu = (pressure + pi) / (p + pi), (gamma - 1) / (gamma + 1)
        if ratio > 1:
            gain = (pressure - p) * np.sqrt((1 - mu) / (rho * (p + pi) * (ratio + mu)))
            return rho * (ratio + mu) / (mu * ratio + 1), u + side * gain
        c = np.sqrt(gamma * (p + pi) / rho)
        gain = 2 * c / (gamma - 1) * (ratio ** ((gamma - 1) / (2 * gamma)) - 1)
        return rho * ratio ** (1 / gamma), u + side * gain

    def invariants(self, state):
        """What a solid contact keeps: u_s, entropy, mass flux, momentum flux and enthalpy."""
        (gamma, pi), (alpha, _, u_s, p_s, rho, u, p) = self.gas, state
        w = u - u_s
        flux = (1 - alpha) * rho * w
        force = alpha * p_s + (1 - alpha) * p + flux * w
        enthalpy = gamma * (p + pi) / ((gamma - 1) * rho) + w**2 / 2
        return np.array([u_s, (p + pi) / rho**gamma, flux, force, enthalpy])

    def across_contact(self, state, alpha):
        """The state with another alpha_s that a lone solid contact joins to this one."""

        def other(x):
            return (alpha, state[1], state[2], *map(float, x))

        kept = self.invariants(state)
        return other(newton(lambda x: (self.invariants(other(x)) - kept)[1:], state[3:]))

    def beside_contact(self, left, right, guess):
        """The two states at a subsonic solid contact, from a guess of their p_s, p_s, p_g, p_g."""

        def states(pressures):
            sides = []
            for outer, side, p_s, p_g in zip(
                (left, right), (-1, 1), pressures[:2], pressures[2:], strict=True
            ):
                solid = self.behind(self.solid, outer[1:4], side, p_s)
                gas = self.behind(self.gas, outer[4:], side, p_g)
                sides.append([outer[0], *solid, p_s, *gas, p_g])
            source, sink = sides if sides[0][5] > sides[0][2] else sides[::-1]
            gamma, pi = self.gas
            sink[4] = source[4] * ((sink[6] + pi) / (source[6] + pi)) ** (1 / gamma)
            return sides

        def mismatch(pressures):
            first, second = map(self.invariants, states(pressures))
            return np.delete(first - second, 1)

        return states(newton(mismatch, guess))
