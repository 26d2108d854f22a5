import json

import numpy as np
import pandas as pd
import pytest

import kdt
from programs import assert_table_is, command


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command("sample", "-o", folder / "j.y4m", "--size", "64x36", "--fps", 2, "--tables")
    return {path.stem[2:]: path for path in folder.glob("j-*")}


@pytest.mark.parametrize("table", [str, pd.read_csv])
def test_the_four_give_what_the_commands_write(site, table, tmp_path):
    def check(columns, *arguments):
        command(*arguments, "-o", tmp_path / "out.csv", "--force")
        assert_table_is(columns, tmp_path / "out.csv")

    tracks, solids = table(site["tracks"]), table(site["map"])
    check(kdt.view(tracks, map=solids), "view", site["tracks"], "--map", site["map"])
    check(kdt.view(tracks, eye=5, look=-80), "view", site["tracks"], "--eye", 5, "--look=-80")
    check(kdt.swarm(table(site["discs"]), until=20), "swarm", site["discs"], "--until", 20)
    walks = kdt.corridor(
        table(site["walkers"]), map=solids, preferences=table(site["preferences"]), tracks=tracks
    )
    files = [f"--{name}={site[name]}" for name in ("map", "preferences", "tracks")]
    check(walks, "corridor", site["walkers"], *files)
    regions = kdt.regions(table(site["points"]), at=2, box=(-40, -30, 40, 30))
    options = ("--at", 2, "--box=-40,-30,40,30", "--best", tmp_path / "best.csv")
    check(regions.corners, "regions", site["points"], *options)
    assert_table_is(regions.best, tmp_path / "best.csv")


def test_mistakes_name_the_argument_and_its_row():
    discs = {"id": [1, 2], "x": [0, 40], "y": [0, 0], "vx": [2, -2], "vy": [0, 0], "radius": [1, 1]}
    with pytest.raises(kdt.Error, match="discs 1 and 2"):
        kdt.swarm(discs, until=20)
    with pytest.raises(kdt.Error, match="discs: row 1: the radius is negative"):
        kdt.swarm(discs | {"radius": [1, -1]}, until=20)
    with pytest.raises(kdt.UsageError, match="look needs an eye"):
        kdt.view(discs, look=3)


def test_zones_are_the_studys_from_tracks_and_from_an_analysis(junction, tmp_path):
    outline = [[0, 0], [480, 0], [480, 270], [0, 270]]
    zone = {"name": "All", "polygon": outline, "stopped_after_s": 2, "speed_limit_kmh": 20}
    scene = tmp_path / "scene.json"
    scene.write_text(json.dumps(json.loads(junction.scene.read_text()) | {"zones": [zone]}))

    def check(found, *arguments):
        command(*arguments, "--scene", scene, "--report", tmp_path / "s.html", "--force")
        for name in ("visits", "queues", "incidents"):
            written = pd.read_csv(tmp_path / "s_files" / f"{name}.csv")
            assert len(written) > 0
            for column, values in getattr(found, name).items():
                if values.dtype.kind == "U":
                    assert list(values) == list(written[column]), column
                else:
                    np.testing.assert_allclose(values, written[column], atol=0.051, err_msg=column)

    check(kdt.zones(pd.read_csv(junction.truth), scene=scene), "conflicts", junction.truth)
    check(kdt.analyse(junction.archive, scene=scene), "overlay", junction.archive)
    with pytest.raises(kdt.UsageError, match="no zones"):
        kdt.zones(junction.archive)
