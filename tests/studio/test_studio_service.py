"""Parameters, the scope, tuning, faults, terminals, the panel and files, over both links."""

import csv
import io
import json
import subprocess

import pytest
from harness import PROGRAM
from playwright.sync_api import expect

WINDOW = "6065:00 Following error window"


def restart(page):
    page.press("Restart…")
    page.press("Restart", "has restarted")


def test_a_parameter_is_checked_saved_exported_and_imported(open_page, link):
    rig, page = open_page(link=link, view="parameters")
    page.labelled("Search the parameters").fill("6065h")
    box = page.labelled(WINDOW)
    expect(box).to_have_value("10000")
    box.fill("-1")
    box.press("Enter")
    expect(page.notice).to_contain_text("Enter 0 to 4294967295")
    assert rig.get(1, 0x6065) == 10000

    page.enter(WINDOW, 4321)
    page.press("Save to flash", "in its flash")
    restart(page)
    assert rig.get(1, 0x6065) == 4321
    page.labelled("Search the parameters").fill("")
    page.press("Not default")
    expect(page.tab.get_by_role("table").get_by_role("textbox")).to_have_count(1)
    exported = page.fetch_file("Export")
    assert json.loads(exported)["values"]["6065:00"] == 4321

    page.press("Factory reset…")
    page.press("Factory reset", "are dropped")
    restart(page)
    page.give_file("Import…", "broken.json", exported[:-20])
    expect(page.notice).to_contain_text("broken.json is not JSON")
    page.give_file("Import…", "set.json", exported.decode().encode("utf-16"))
    expect(page.labelled("Changes").get_by_role("row").last).to_have_text("6065:00Following error window100004321units")
    assert rig.get(1, 0x6065) == 10000
    page.press("Apply 1 change", "1 parameter changed")
    assert rig.get(1, 0x6065) == 4321


def test_a_jog_triggers_a_capture(open_page, link):
    rig, page = open_page(link=link, view="scope", plant={"cogging_nm": 0.02})
    page.enable()
    page.enter("Jog speed", 120)
    page.press("Single")
    expect(page.main).to_contain_text("Armed")
    page.button("Jog forward").focus()
    page.keyboard.down("Space")
    expect(page.main).to_contain_text("Captured")
    page.keyboard.up("Space")
    assert rig.get(1, "5F02:01") == 5
    if link == "virtual":
        page.tab.get_by_label("Plant truth").check()

    rows = list(csv.DictReader(io.StringIO(page.fetch_file("Export CSV").decode())))
    speeds = [float(row["Velocity (rpm)"]) for row in rows]
    trigger = [float(row["time (s)"]) for row in rows].index(0)
    assert (len(rows), trigger) == (512, 102)
    assert speeds[trigger - 1] < 30 <= speeds[trigger]
    assert speeds[-1] == pytest.approx(120, abs=8)
    if link == "virtual":
        assert [float(row["True speed (rpm)"]) for row in rows[150:]] == pytest.approx(speeds[150:], abs=3)

    velocity = page.labelled("Measurements").get_by_role("row").nth(1).get_by_role("cell")
    page.labelled("Cursor B").press("End")
    expect(velocity.nth(3)).to_have_text(f"{speeds[-1]:.4g}")
    for button in ("Zoom in", "Later", "Later", "Spectrum"):
        page.press(button)
    expect(page.labelled("Measurements")).to_contain_text("Peak, Hz")
    cogging_hz = 120 / 60 * 5 * 6
    assert float(velocity.last.inner_text()) == pytest.approx(cogging_hz, abs=2)

    page.press("Roll")
    page.until(lambda: rig.get(1, "5F02:01") == 4)
    page.press("Stop recording")
    page.until(lambda: rig.get(1, "5F02:01") != 4)


def test_it_measures_the_inertia_and_tunes(open_page, link):
    rig, page = open_page(link=link, view="tuning", plant={"load_inertia_kgm2": 2.08e-4})
    page.take_control()
    page.press("Measure inertia")
    expect(page.main).to_contain_text("times the rotor's")
    gain = rig.get(1, "2001:02")
    page.press("Tune")
    expect(page.notice).to_contain_text("The axis is tuned", timeout=200_000)  # a real drive cannot be hurried
    assert rig.get(1, "2001:06") == pytest.approx(5, rel=0.05)
    assert rig.get(1, "2001:02") > gain
    margin = page.labelled("Margins").get_by_role("row").filter(has_text="Phase margin").get_by_role("cell").last
    assert float(margin.inner_text().rstrip("°")) >= 40
    expect(page.tab.get_by_role("region", name="Step response").locator("canvas")).to_be_visible()
    page.press("Undo", "as they were")
    assert rig.get(1, "2001:02") == pytest.approx(gain)


@pytest.mark.hints("reset-cause-present")
def test_a_fault_is_explained_and_cleared_and_terminals_are_forced(open_page, link):
    rig, page = open_page(link=link, view="faults")
    page.take_control()
    rig.plant(1, temperature_c=150)
    expect(page.tab.get_by_role("region", name="Now")).to_contain_text("Drive too hot")
    expect(page.labelled("Fault history")).to_contain_text("4310h")
    page.press("Reset the fault", "The fault stands")
    rig.plant(1, temperature_c=25)
    page.press("Reset the fault", "The fault is cleared")
    assert rig.axis_status()["fault"] is None

    page.show("I/O")
    page.labelled("Force input 3").get_by_role("button", name="On").click()
    page.until(lambda: rig.get(1, 0x60FD) & 0b100)
    expect(page.labelled("State of input 3: on")).to_be_visible()
    page.labelled("Force output 5").get_by_role("button", name="On").click()
    page.until(lambda: rig.plant(1)["output5"])


def test_the_panels_keys_set_a_parameter(open_page, link):
    rig, page = open_page("cd300e", link=link, view="panel")
    page.take_control()
    expect(page.tab.get_by_role("img", name="Display: 0d")).to_be_visible()  # the lamp test is over
    for key in ("UP + SET", "UP", "UP"):
        page.press(key)
    expect(page.labelled("Display: Pr7.01")).to_be_visible()
    for key in ("SET", "SET", "UP", "SET"):
        page.press(key)
    page.until(lambda: rig.get(1, "3100:24") == 1)


def test_a_held_panel_key_does_not_pile_up_on_a_slow_line(open_page):
    _, page = open_page("cd300e", view="panel")
    page.take_control()
    presses = []
    page.tab.route("**/write", lambda route: presses.append(route))
    page.button("UP").focus()
    page.keyboard.down("Space")
    page.tab.wait_for_timeout(1000)
    page.keyboard.up("Space")
    presses[0].continue_()
    page.press("MODE")
    page.until(lambda: len(presses) == 2)
    assert presses[1].request.post_data_json["writes"] == [["5F42:01", 1]]
    presses[1].continue_()


def test_a_change_of_window_writes_no_half_typed_value(open_page):
    rig, page = open_page(view="motion")
    box = page.fill("Deceleration", 2)
    box.dispatch_event("blur")  # as a window's loss of focus does: the box stays the active element
    page.tab.wait_for_timeout(300)
    assert rig.get(1, 0x6084) == 1_000_000
    page.keyboard.type("00000")
    page.keyboard.press("Tab")
    page.until(lambda: rig.get(1, 0x6084) == 200_000)


def test_it_downloads_firmware(open_page, link):
    pack = [PROGRAM, "pack", "firmware", "servo", "--version", "9.8.7", "-"]
    image = subprocess.check_output(pack, input=bytes(range(256)) * 32)
    rig, page = open_page(link=link, view="files")
    page.give_file("Choose a file…", "notes.txt", b"no image")
    expect(page.notice).to_contain_text("neither a configuration nor firmware")
    page.give_file("Choose a file…", "servo.bin", image)
    page.press("Download", "has stored servo.bin")
    restart(page)
    assert rig.get(1, 0x100A) == "9.8.7"
    expect(page.labelled("Firmware")).to_have_text("9.8.7")
    assert page.fetch_file("Fetch the firmware") == image
