"""Replays, opened in a real browser."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from browser import CHROMIUM, chromium, replay_data
from reference_data import reference

from umbra_sim.arm import Spline
from umbra_sim.geometry import ArmBody, Ball

ROOT = Path(__file__).resolve().parents[1]
HOSTILE = "</script><b><!--<img src=x onerror=alert(1)>{script}"

# The number and the mean place of the view's opaque pixels whose red, green and blue pass a test.
PIXELS = """((test) => {
  const { width, height } = document.getElementById("view");
  const pen = new OffscreenCanvas(width, height).getContext("2d");
  pen.drawImage(document.getElementById("view"), 0, 0);
  const { data } = pen.getImageData(0, 0, width, height);
  let [count, x, y] = [0, 0, 0];
  for (let at = 0; at < width * height; at++) {
    if (data[4 * at + 3] < 250 || !test(...data.subarray(4 * at, 4 * at + 3))) continue;
    [count, x, y] = [count + 1, x + (at % width), y + Math.floor(at / width)];
  }
  return [count, x / (count || 1), y / (count || 1)];
})"""
ARM_GREY = "(r, g, b) => r > 110 && b > r && b - r < 18"
VEHICLE_BLUE = "(r, g, b) => Math.hypot(r - 156, g - 186, b - 244) < 4"
RED = "(r, g, b) => r > 120 && r > 2 * g && r > 2 * b && b > g"


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on the PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture
def plan(tmp_path):
    """Runs `umbra plan`, and gives its result and its page."""

    def run(*arguments, status="solved"):
        page = tmp_path / "replay.html"
        command = ["umbra", "plan", *map(str, arguments), "--json", "--report", page]
        result = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout)
        assert result["status"] == status, result["message"]
        return result, page

    return run


def ball_file(folder, name, centre, radius):
    ball = {"id": name, "pose": {"position": centre}, "primitives": [{"type": "sphere", "dimensions": [radius]}]}
    (file := folder / "ball.yaml").write_text(json.dumps({"world": {"collision_objects": [ball]}}))
    return file


def assert_quiet_and_offline(browser, page):
    assert browser.complaints() == []
    assert browser.requests() == [page.as_uri()]


def pixels(browser, test):
    count, *place = browser.evaluate(f"{PIXELS}({test})")
    return count, np.array(place)


def shown_time(browser):
    return browser.evaluate("document.getElementById('slider').valueAsNumber")


def shown_place(browser):
    [text] = browser.texts("#whereabouts")
    return np.array(text[text.index("(") + 1 : text.index(")")].split(","), float)


def test_the_slider_moves_the_arm_as_its_trajectory_does(browser, plan):
    result, page = plan("examples/arm_replan.yaml")
    spline = Spline(*(np.array(result["trajectory"][key]) for key in ("times", "positions", "velocities")))
    body = ArmBody(ROOT / "urdf/umbra_arm.urdf", result["joint_names"])
    browser.open(page, "#t=0")
    places = []
    for share in 0.1, 0.5, 0.9:
        browser.drag("#slider", 0.02, share)
        assert shown_time(browser) == pytest.approx(share * spline.times[-1], abs=0.02 * spline.times[-1])
        hand = body.frames(spline.at(shown_time(browser))[0][None])[browser.texts("#whereabouts")[0].split()[0]]
        assert shown_place(browser) == pytest.approx(hand[0, :3, 3], abs=1e-3)
        count, place = pixels(browser, ARM_GREY)
        assert count > 2000
        places.append(place)
    assert np.linalg.norm(places[2] - places[0]) > 30
    browser.drag("#view", 0.3, 0.5, 0.7)
    assert np.linalg.norm(pixels(browser, ARM_GREY)[1] - places[2]) > 10, "dragging does not orbit"
    assert_quiet_and_offline(browser, page)


def test_the_arms_clearance_is_that_of_its_exact_shapes(plan):
    result, page = plan("examples/arm_replan.yaml")
    replay = replay_data(page)
    ball = Ball("ball", np.array([0.55, 0.3, 0.45]), 0.06)
    is_there = np.array(replay["times"]) >= 0.2
    shown = np.array(replay["curves"][1]["values"], float)
    positions = np.array(replay["view"]["positions"])[is_there, :7]
    expected = 1000 * ArmBody(ROOT / "urdf/umbra_arm.urdf", result["joint_names"]).clearances(positions, ball)
    assert np.isnan(shown[~is_there]).all()
    assert shown[is_there] == pytest.approx(expected, rel=1e-3, abs=0.02)


def test_the_vehicle_plays_pauses_and_follows_the_slider(browser, plan):
    result, page = plan("examples/vehicle_replan.yaml")
    browser.open(page, "#t=0")
    browser.drag("#marks button", 0.5)
    assert (shown_time(browser), *shown_place(browser)) == pytest.approx((2, 3.5, 5), abs=1e-3)
    assert {"Path", "Old path", "Search", "Trimmed branches"} <= set(browser.texts("#legend li"))
    assert browser.texts("figure h2") == ["Speed", "Clearance"]
    count, before = pixels(browser, VEHICLE_BLUE)
    browser.drag("#slider", 0.8)
    assert np.linalg.norm(np.array(result["path"])[:, :2] - shown_place(browser), axis=1).min() < 0.03
    assert count > 50 and pixels(browser, VEHICLE_BLUE)[1][0] > before[0] + 150

    browser.drag("#slider", 0.02)
    paused = shown_time(browser)
    browser.drag("#play", 0.5)
    while shown_time(browser) == paused:
        assert browser.evaluate("document.getElementById('play').ariaLabel") == "Pause"
    browser.drag("#play", 0.5)
    paused = shown_time(browser)
    browser.drag("#clock", 0.5)
    assert shown_time(browser) == paused
    assert_quiet_and_offline(browser, page)


@pytest.mark.parametrize(
    ("scenario", "centre", "radius"), [("arm", [0.2, 0.52, 0.45], 0.1), ("vehicle", [14.5, 5, 0.5], 0.5)]
)
def test_a_failure_is_lit_and_a_hostile_name_stays_text(browser, plan, tmp_path, scenario, centre, radius):
    browser.open(plan(f"examples/{scenario}_replan.yaml")[1], "#t=0")
    assert pixels(browser, RED)[0] == 0
    ball = ball_file(tmp_path, HOSTILE, centre, radius)
    _, page = plan(f"examples/{scenario}_replan.yaml", "--add", f"{ball}@0.3", status="stopped")
    browser.open(page)
    assert pixels(browser, RED)[0] > 200
    assert HOSTILE in browser.texts("#labels .lit") and HOSTILE in browser.texts("#message")[0]
    assert browser.evaluate("[document.querySelectorAll('b, img').length, document.scripts.length]") == [0, 2]
    assert_quiet_and_offline(browser, page)


def test_a_panda_replay_is_small_and_shows_its_meshes(browser, plan):
    panda = reference("robots/panda")
    problem = reference("problems/table_pick")
    files = {"urdf": panda / "panda.urdf", "srdf": panda / "panda.srdf", "joint-limits": panda / "joint_limits.yaml"}
    files |= {"scene": problem / "scene0001.yaml", "request": problem / "request0001.yaml"}
    _, page = plan(*(f"--{flag}={file}" for flag, file in files.items()))
    assert page.stat().st_size < 5_000_000
    assert sum(len(triangles) for _, triangles in replay_data(page)["view"]["meshes"]) > 2000
    browser.open(page, "#t=0")
    assert pixels(browser, ARM_GREY)[0] > 2000
    assert_quiet_and_offline(browser, page)


def test_every_kind_of_shape_is_drawn(browser, plan, tmp_path):
    corners = [{"x": x, "y": y, "z": z} for x, y, z in 0.2 * np.eye(3)]
    things = {
        "cone": {"pose": {"position": [-0.5, 0.3, 0.2]}, "primitives": [{"type": "cone", "dimensions": [0.3, 0.1]}]},
        "mesh": {
            "pose": {"position": [-0.4, -0.6, 0]},
            "meshes": [{"vertices": corners, "triangles": [{"vertex_indices": [0, 1, 2]}]}],
        },
        "plane": {"planes": [{"coef": [1, 0, 0, 1]}]},
    }
    cube = {"id": "OcTree", "binary": True, "resolution": 0.1, "data": [0, -64] + [3, 0] * 14 + [0, -128]}
    cup = {"id": "cup", "header": {"frame_id": "tool"}, "primitives": [{"type": "sphere", "dimensions": [0.03]}]}
    scene = {
        "world": {"collision_objects": [{"id": name, **it} for name, it in things.items()]},
        "robot_state": {"is_diff": True, "attached_collision_objects": [{"link_name": "hand_link", "object": cup}]},
    }
    scene["world"]["octomap"] = {"origin": {"position": [-0.6, 0, 0.5]}, "octomap": cube}
    (file := tmp_path / "shapes.yaml").write_text(json.dumps(scene))
    _, page = plan("examples/arm.yaml", "--add", f"{file}@9")
    kinds = {solid["kind"] for stay in replay_data(page)["view"]["obstacles"] for solid in stay["thing"]["solids"]}
    assert kinds == {"box", "cylinder", "cone", "mesh", "plane", "cubes"}
    browser.open(page, "#t=9")
    assert "Held object" in browser.texts("#legend li")
    assert_quiet_and_offline(browser, page)


@pytest.mark.parametrize(("world", "status"), [("zones", "solved"), ("boxes_5d", "solved"), ("cubicles", "no_path")])
def test_a_world_is_shown(browser, plan, world, status):
    budget = ["--planner=auto", "--time=99"] if status == "solved" else ["--planner=rrt", "--iterations=5"]
    _, page = plan(f"examples/worlds/{world}.yaml", *budget, status=status)
    browser.open(page)
    assert browser.texts("#status") == [status.replace("_", " ")]
    assert pixels(browser, "(r, g, b) => r === 29 && g === 98 && b === 230")[0] > 10
    assert_quiet_and_offline(browser, page)
