from itertools import combinations

import numpy as np
import pytest

import kdt


def gabriel(points):
    return {
        (a, b)
        for a, b in combinations(range(len(points)), 2)
        if (((points - points[a]) * (points - points[b])).sum(axis=1) >= 0).all()
    }


def hull(points):
    def is_on_outline(a, b):
        sides = (points - points[a]) @ ((points[b] - points[a])[::-1] * [1, -1])
        return (sides > -1e-9).all() or (sides < 1e-9).all()

    return {pair for pair in combinations(range(len(points)), 2) if is_on_outline(*pair)}


def delaunay(points):
    lifted = np.column_stack([points, (points**2).sum(axis=1)])
    edges = set()
    for a, b, c in combinations(range(len(points)), 3):
        normal = np.cross(lifted[b] - lifted[a], lifted[c] - lifted[a])
        if ((lifted - lifted[a]) @ normal * np.sign(normal[2]) > -1e-9).all():
            edges |= {(a, b), (a, c), (b, c)}
    return edges


def pairs(array):
    return set(map(tuple, array.tolist()))


@pytest.mark.parametrize("move", ["advance", "step"])
@pytest.mark.parametrize("brute_force", [gabriel, hull, delaunay])
def test_the_edges_and_their_changes_are_those_of_brute_force(brute_force, move):
    # Columns of a wider array, so neither is contiguous.
    state = np.random.default_rng(1).normal(size=(16, 4))
    positions, velocities = state[:, :2], state[:, 2:]
    graph = kdt.KineticGraph(brute_force.__name__, time=10)
    graph.insert(range(16), positions, velocities)
    replayed = set()
    for elapsed in (0, 0.5, 3):
        changes = getattr(graph, move)(10 + elapsed)
        for first, second, added in zip(
            *(changes[n] for n in ("id1", "id2", "added")), strict=True
        ):
            (replayed.add if added else replayed.remove)((first, second))
        now = positions + elapsed * velocities
        np.testing.assert_allclose(graph.positions(range(16)), now)
        assert pairs(graph.edges()) == replayed == brute_force(now)
        assert (len(set(changes["time"])) > 1) == (move == "advance" and elapsed > 0)
    distances = np.hypot(*(now - now[0]).T)
    assert list(graph.within(0, 4)) == [i for i in range(1, 16) if distances[i] <= 4]


def test_edits_and_mistakes():
    graph = kdt.KineticGraph("lmt")
    assert graph.edges().shape == (0, 2)
    graph.insert([], [], [])
    graph.insert([1, 2, 3], [(0, 0), (4, 0), (0, 4)], np.zeros((3, 2), int))
    graph.insert(9, (1, 1), (0, 0))
    assert graph.triangles().shape == (3, 3)
    for mistake, cause in [
        (lambda: graph.insert([5, 1], np.eye(2), np.eye(2)), r"\b1\b"),
        (lambda: graph.insert(5, (np.nan, 0), (0, 0)), "finite"),
        (lambda: graph.insert(5.5, (0, 0), (0, 0)), "float64"),
        (lambda: graph.insert([5, 6, 7], np.ones((2, 3)), np.ones((3, 2))), "must be 3 x 2"),
        (lambda: graph.remove([1, 77]), "77"),
        (lambda: graph.remove([1, 1]), "twice"),
        (lambda: graph.advance(-1), "cannot go back"),
    ]:
        with pytest.raises(kdt.Error, match=cause):
            mistake()
    assert (len(graph), graph.time, 1 in graph, 5 in graph) == (4, 0, True, False)
    graph.update(9, (3, 3), (1, 0))
    graph.remove(1)
    graph.step(2)
    assert graph.positions(9).tolist() == [[5, 3]]
    assert pairs(graph.edges()) == {(2, 3), (2, 9), (3, 9)}
