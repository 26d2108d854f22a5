import numpy as np
import pandas as pd
import pytest

import kdt
from programs import assert_table_is, command


def near_miss(ids=(1, 2)):
    """A car at 10 m/s stops dead with 8 m left to a standing one: a TTC of 0.8 s."""
    time = np.arange(61) / 10
    standing = {"id": ids[0], "x": 42.5, "vx": 0.0}
    coming = {"id": ids[1], "x": np.minimum(10 * time, 30), "vx": np.where(time < 3.05, 10.0, 0)}
    both = {"time": time, "y": 0.0, "vy": 0.0, "heading": 0.0, "length": 4.5, "width": 1.8}
    return pd.concat([pd.DataFrame(car | both) for car in (standing, coming)], ignore_index=True)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"ttc": 2.5, "pet": 4, "predict": "straight"},
        {"smooth": 1, "persistence": 0.1, "min_speed": 1, "min_confidence": 0.1},
    ],
)
@pytest.mark.parametrize("source", ["truth", "archive", "frame"])
def test_the_events_are_the_commands(junction, tmp_path, source, options):
    path = junction.archive if source == "archive" else junction.truth
    words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    command("conflicts", path, "-o", tmp_path / "events.csv", *words)
    tracks = pd.read_csv(path).sample(frac=1, random_state=1) if source == "frame" else path
    assert_table_is(kdt.conflicts(tracks, **options), tmp_path / "events.csv")


@pytest.mark.parametrize(
    "form",
    [
        lambda table: table,
        lambda table: table.to_dict("list"),
        lambda table: table.to_records(index=False),
        lambda table: table.astype("float32"),
        lambda table: table.astype(object),
        lambda table: table.convert_dtypes(),
        lambda table: table.assign(note='a "b", c;\nd', extra=None),
        lambda table: table.assign(time=pd.to_timedelta(table.time, "s")),
        lambda table: table.assign(x=table.x * 100).rename(
            columns={"x": "X (cm)", "id": "Track ID"}
        ),
    ],
)
def test_any_form_of_table_gives_the_known_answer(form):
    (event,) = pd.DataFrame(kdt.conflicts(form(near_miss()))).itertuples()
    assert (event.id1, event.id2, event.type, event.unit) == (1, 2, "rear-end", "m")
    assert (event.time, event.ttc, event.drac) == pytest.approx((3, 0.8, 100 / 16), abs=0.01)
    assert np.isnan(event.pet)


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_dates_become_seconds_since_1970(zone):
    start = pd.Timestamp("2024-05-01 08:30", tz=zone)
    table = near_miss()
    events = kdt.conflicts(table.assign(time=start + pd.to_timedelta(table.time, "s")))
    assert events["time"] - start.timestamp() == pytest.approx([3], abs=0.001)


def test_frames_need_a_rate():
    table = near_miss()
    table["frame"] = (table.pop("time") * 10).round()
    assert kdt.conflicts(table, fps=10)["time"] == pytest.approx([3])
    with pytest.raises(kdt.Error, match="pass fps"):
        kdt.conflicts(table)


@pytest.mark.parametrize("ids", [("1", "2"), ("#1", "é, b"), (2**53 + 1, 0)])
def test_ids_come_back_as_they_were_given(ids):
    events = kdt.conflicts(near_miss(ids))
    assert (events["id1"].item(), events["id2"].item()) == ids


def test_no_events_are_still_columns():
    none, one = kdt.conflicts(near_miss(), ttc=0.5), kdt.conflicts(near_miss())
    assert len(pd.DataFrame(none)) == 0
    assert [c.dtype.kind for c in none.values()] == [c.dtype.kind for c in one.values()]


def with_cell(name, value):
    table = near_miss().astype(object)
    table.loc[7, name] = value
    return table


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (near_miss().drop(columns="y"), r"^the table: .*\by\b"),
        (with_cell("x", np.nan), r"^the table: row 7: .*\bx\b"),
        (with_cell("x", np.inf), "row 7: .*inf"),
        (with_cell("time", "soon"), "row 7: .*soon"),
        (with_cell("id", pd.NA), "row 7: the id is missing"),
        (with_cell("time", 0.5).assign(x=lambda t: t.index / 10), "another place at the same time"),
        ({**near_miss(), "x": np.ma.masked_equal(near_miss().x, 7)}, "row 68"),
        ({"time": [0, 1], "id": [1]}, "time has 2, id has 1"),
        ({"time": [[0, 1]]}, r"column time .* \(1, 2\)"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(table, cause):
    with pytest.raises(kdt.Error, match=cause):
        kdt.conflicts(table)


def test_a_wrong_unit_is_a_warning():
    table = near_miss()
    with pytest.warns(kdt.KdtWarning, match="^the table: .*check the units"):
        kdt.conflicts(table.assign(time=table.time * 1000))


def test_other_arguments_are_refused(pattern):
    with pytest.raises(TypeError, match="named columns"):
        kdt.conflicts(np.zeros((5, 4)))
    with pytest.raises(ValueError, match="ttc must be from 0 to 60"):
        kdt.conflicts(near_miss(), ttc=-1)
    with pytest.raises(kdt.Error, match="a video, not a table"):
        kdt.conflicts(pattern)
