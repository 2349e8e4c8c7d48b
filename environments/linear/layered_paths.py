"""The paths from source to sink in a layered graph. Their hull is the set of unit flows.

Each node has an edge to every node of the next layer. An action marks the m edges of one path.
"""

from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.numerics.vectors import largest, scale_into
from bandits.engine.protocols.geometry import Potential

LEAVING, ENTERING = 0, 1
_NO_EDGE = -1
_PRECISION = 1e-10
_MOST_TRIALS = 100_000


@compiled
class LayeredPaths(NamedTuple):
    """Nodes are numbered by layer, from the source, 0, to the sink."""

    d: int
    m: int
    ends: Ints  # The tail and the head of each edge.
    edges_at: Ints  # By node other than the sink, then LEAVING or ENTERING; padded with _NO_EDGE.
    system: Floats  # Scratch: Newton's equations, a row for each such node.
    scratch: Floats

    @property
    def centre(self) -> Floats:
        layers = (self.ends[:, 0] - 1) // self.edges_at.shape[2] + 1
        return np.asarray(1 / np.bincount(layers)[layers])

    def project(self, mirror: Potential, dual_w: Floats, x: Floats, dual_x: Floats) -> None:
        """For a 0-potential, x_e = ψ(∇F(w)_e + λ_tail - λ_head), with the λ that make x a flow.

        They are found by Newton's method, with steps halved until the imbalance falls.
        """
        # Every flow has Σ x = m, so a common shift changes nothing. It brings w into ψ's domain.
        shift = min(0.0, mirror.psi_inverse(1.0) - largest(dual_w))
        trial, heights, least, length = x, self.system[-1], inf, 1.0
        for e in range(self.d):
            trial[e] = dual_w[e] + shift
        for _ in range(_MOST_TRIALS):
            imbalance = self.linearise(mirror, trial)
            if imbalance < least:
                scale_into(dual_x, 1.0, trial)
                if imbalance <= _PRECISION**2:
                    mirror.to_primal(dual_x, x)
                    return
                solve_in_place(self.system)
                least, length = imbalance, min(1.0, 4 * length)
            else:
                length /= 2
            for e in range(self.d):
                trial[e] = dual_x[e] + length * (
                    heights[self.ends[e, 0]] - heights[self.ends[e, 1]]
                )
        raise RuntimeError("the projection onto flows did not converge")

    def linearise(self, mirror: Potential, u: Floats) -> float:
        """Write the equations in λ for ln(outflow / inflow) = 0, and return their squared error.

        Logarithms keep them well scaled at a node whose flow underflows.
        """
        gathered, slopes, sink = self.scratch[0], self.scratch[1], len(self.edges_at)
        imbalance = 0.0
        for node in range(sink):
            row, size = self.system[node], 1.0
            for other in range(sink + 2):
                row[other] = 0.0
            for side in range(2 if node > 0 else 1):  # The source's inflow is 1.
                edges, sign = self.edges_at[node, side], 1 - 2 * side
                for k in range(len(edges)):
                    gathered[k] = -inf if edges[k] == _NO_EDGE else u[edges[k]]
                flow = mirror.log_mass(gathered, slopes)
                if flow == inf:
                    return inf
                row[-1] -= sign * flow
                size = max(size, abs(flow))
                for k in range(len(edges)):
                    if edges[k] != _NO_EDGE:
                        row[self.ends[edges[k], 0]] += sign * slopes[k]
                        row[self.ends[edges[k], 1]] -= sign * slopes[k]
            if abs(row[-1]) > 1e-14 * size:  # Anything less is rounding.
                imbalance += row[-1] * row[-1]
        return imbalance

    def draw_action(self, x: Floats, rng: Rng, action: Floats) -> None:
        """Walk from the source, leaving each node by an edge drawn in proportion to its flow."""
        scale_into(action, 0.0, x)
        node = 0
        for _ in range(self.m):
            edges, outflow = self.edges_at[node, LEAVING], 0.0
            for k in range(len(edges)):
                outflow += 0.0 if edges[k] == _NO_EDGE else x[edges[k]]
            ahead, taken = outflow * rng.random(), edges[0]
            for k in range(len(edges)):
                if edges[k] != _NO_EDGE and x[edges[k]] > 0 and ahead >= 0:
                    ahead, taken = ahead - x[edges[k]], edges[k]
            action[taken], node = 1.0, self.ends[taken, 1]

    def linear_minimiser(self, loss: Floats) -> Floats:
        """The shortest path. Edges are numbered by layer, so one pass finds it."""
        node = len(self.edges_at)
        distance, last_edge = [0.0] + [inf] * node, [0] * (node + 1)
        for e, (tail, head) in enumerate(self.ends.tolist()):
            if distance[tail] + loss[e] < distance[head]:
                distance[head], last_edge[head] = distance[tail] + loss[e], e
        action = np.zeros(self.d)
        while node > 0:
            action[last_edge[node]], node = 1, self.ends[last_edge[node], 0]
        return action

    def with_own_scratch(self) -> "LayeredPaths":
        return self._replace(system=np.zeros_like(self.system), scratch=np.zeros_like(self.scratch))


@compiled
def solve_in_place(system: Floats) -> None:
    """Gaussian elimination, which needs no pivots as each diagonal entry outweighs its row.

    The last column is the right side, and the last row receives λ. The sink's stays at 0.
    """
    sink = len(system) - 1
    for pivot in range(sink):
        for row in range(pivot + 1, sink):
            if system[row, pivot] != 0:
                factor = system[row, pivot] / system[pivot, pivot]
                for column in range(pivot, sink + 2):
                    system[row, column] -= factor * system[pivot, column]
    for row in range(sink - 1, -1, -1):
        rest = system[row, -1]
        for column in range(row + 1, sink):
            rest -= system[row, column] * system[sink, column]
        system[sink, row] = rest / system[row, row]


def layered_paths(width: int, m: int) -> LayeredPaths:
    """Paths of m edges, through m - 1 layers of `width` nodes."""
    sink = 1 + (m - 1) * width
    middle = (range(v, v + width) for v in range(1, sink, width))
    layers = [range(1), *middle, range(sink, sink + 1)]
    ends = np.array([(a, b) for near, far in pairwise(layers) for a in near for b in far], np.int64)
    edges_at = np.full((sink, 2, width), _NO_EDGE, dtype=np.int64)
    for node, side in np.ndindex(sink, 2):
        edges = np.flatnonzero(ends[:, side] == node)
        edges_at[node, side, : len(edges)] = edges
    system = np.zeros((sink + 1, sink + 2))
    return LayeredPaths(len(ends), m, ends, edges_at, system, np.zeros((2, width)))
