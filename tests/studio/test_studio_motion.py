"""Moving an axis from the page, checked at the plant."""

import pytest
from harness import Mode
from playwright.sync_api import expect


def speed(rig, axis=1):
    return rig.plant(axis)["speed_rpm"]


def position(rig, axis=1):
    return rig.plant(axis)["position_rev"]


def hold(page, name):
    expect(page.button(name)).to_be_enabled()
    page.button(name).focus()
    page.keyboard.down("Space")


def test_it_jogs_moves_shuttles_and_homes(open_page, link):
    rig, page = open_page(link=link, view="motion", plant={"home_from_rev": -0.6, "home_to_rev": -1000})
    expect(page.button("Enable")).to_be_disabled()
    page.enable()

    page.enter("Jog speed", 120)
    page.button("Jog forward").hover()
    page.tab.mouse.down()
    page.until(lambda: speed(rig) == pytest.approx(120, abs=5))
    page.tab.mouse.up()
    page.until(lambda: abs(speed(rig)) < 1)
    hold(page, "Jog backward")
    page.until(lambda: speed(rig) == pytest.approx(-120, abs=5))
    page.keyboard.up("Space")
    page.until(lambda: abs(speed(rig)) < 1)
    assert rig.axis_status()["state"] == "Operation enabled"

    page.enter("Target", -2500)
    page.press("Move to", "The target is reached")
    assert position(rig) == pytest.approx(-0.25, abs=0.002)

    page.choose("Homing method", "21 ")
    expect(page.labelled("Edge of a home switch on the negative half, going positive")).to_be_visible()
    page.press("Start homing", "Home is set")
    assert position(rig) == pytest.approx(-0.6, abs=0.002)
    assert rig.get(1, 0x6064) == pytest.approx(0, abs=20)

    page.press("Start the shuttle")
    for end in (0.4, -0.6):
        page.until(lambda end=end: position(rig) == pytest.approx(end, abs=0.01))
    page.keyboard.press("Escape")
    page.until(lambda: rig.axis_status()["state"] == "Switch on disabled")


def test_a_jog_ends_with_the_focus_and_with_the_page(open_page, link):
    rig, page = open_page(link=link, view="motion", clock="real")
    page.enable()
    hold(page, "Jog forward")
    page.until(lambda: speed(rig) > 50)
    page.keyboard.press("Tab")
    page.until(lambda: abs(speed(rig)) < 1)
    page.keyboard.up("Space")

    hold(page, "Jog forward")
    page.until(lambda: speed(rig) > 50)
    page.tab.goto("about:blank")
    page.until(lambda: rig.axis_status()["state"] == "Switch on disabled" and abs(speed(rig)) < 1)


def test_a_jog_that_could_not_slow_down_is_refused(open_page):
    rig, page = open_page("um244e", view="motion")
    page.enable()
    page.press("Forward by", "First set 6081:00 Profile velocity and 6083:00 Acceleration and 6084:00")
    page.enter("Acceleration", 100_000)
    hold(page, "Jog forward")
    expect(page.notice).to_have_text("First set 6084:00 Deceleration above 0")
    assert rig.get(1, 0x60FF) == 0
    page.keyboard.up("Space")
    expect(page.button("Jog forward")).to_have_attribute("aria-pressed", "false")
    expect(page.notice).to_contain_text("6084:00")


def test_a_masters_axis_cannot_be_taken(open_page, start_master):
    rig, page = open_page()
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.CSP)
    expect(page.button("Master has control")).to_be_disabled()
    expect(page.labelled("The state is Operation enabled")).to_be_visible()
    expect(page.labelled("Statusword").get_by_role("listitem").nth(2)).to_have_text("2 1 Operation enabled")
    expect(page.labelled("PDO mappings").get_by_role("row").filter(has_text="6040:00")).to_contain_text("0x000F")


def test_it_runs_an_edited_task_table(open_page, link):
    rig, page = open_page(link=link, view="tasks")
    for task, target in enumerate((8000, -3000)):
        page.enter(f"Task {task}: Position", target)
        page.enter(f"Task {task}: Speed, rpm", 600)
    page.enter("Task 0: Next", 1)
    page.choose("Task 0: Then", "Go on")
    page.enable()
    page.press("Start the tasks")
    page.until(lambda: position(rig) == pytest.approx(-0.3, abs=0.002) and rig.get(1, "5F43:03") == 0)


@pytest.mark.parametrize(
    ("model", "axis"), [("cd300e", "1"), ("zmtc-ef1200", "1"), ("um244e", "1"), ("id256", "1.2"), ("zlac8015d", "1.2")]
)
def test_every_kind_of_drive_jogs_and_makes_the_trial_run(open_page, model, axis):
    rig, page = open_page(model, view="motion", axis=axis)
    page.enable()
    if model == "um244e":  # its profile starts at 0
        for label in ("Speed", "Acceleration", "Deceleration"):
            page.enter(label, 100_000)
    hold(page, "Jog forward")
    start = position(rig, axis)
    page.until(lambda: position(rig, axis) > start + 0.3 and speed(rig, axis) == pytest.approx(60, abs=6))
    page.keyboard.up("Space")
    page.press("Disable")
    expect(page.button("Enable")).to_be_enabled()

    page.show("Set-up")
    for _ in range(4):
        page.press("Next")
    start = position(rig, axis)
    page.press("Run the trial")
    expect(page.main).to_contain_text("It went")
    assert position(rig, axis) == pytest.approx(start, abs=0.05)
    if axis != "1":
        assert position(rig) == pytest.approx(0.37, abs=0.02)
