"""The page as a whole: every view of every kind of device, the bench, many drives and the keyboard."""

import csv
import io
import subprocess

from harness import PROGRAM
from harness.page import VIEWS
from playwright.sync_api import expect

MARKUP = "=1+1 <img src=x>;=2+2"
COUPLER = """<EtherCATInfo><Vendor><Id>2</Id></Vendor><Descriptions><Devices><Device>
<Type ProductCode="1" RevisionNo="1">Coupler</Type><Name>Coupler</Name>
</Device></Devices></Descriptions></EtherCATInfo>"""
UNNAMED_CONTROLS = """[...document.querySelectorAll("button, a, input:not([hidden]), select")]
    .filter((control) => !(control.ariaLabel || control.innerText || control.labels?.length)).length"""


def vendors_file(folder):
    """The servo's EDS, with a name that is both a formula and markup."""
    eds = subprocess.check_output([PROGRAM, "export", "eds", "servo"], text=True)
    (folder / "vendor.eds").write_text(eds.replace("=Following error window", f"={MARKUP}"))
    return folder / "vendor.eds"


def test_every_view_serves_every_device_or_says_why_not(open_page, tmp_path):
    (tmp_path / "coupler.xml").write_text(COUPLER)
    _, page = open_page("cd300e", "zmtc-ef1200", "zlac8015d", vendors_file(tmp_path), tmp_path / "coupler.xml")
    lacks = {
        "1": set(),
        "2": {"Scope", "Tasks", "Tuning", "Panel"},
        "3.2": {"Scope", "Tasks", "Tuning", "Panel"},
        "4": set(),  # the file names the servo's own objects, which stand behind it
        "5": set(VIEWS) - {"Overview", "Parameters", "Files", "Bench"},
    }
    for axis, lacking in lacks.items():
        page.tab.locator(f'.drives a[href^="#/{axis}/"]').click()
        expect(page.tab.get_by_role("banner")).to_contain_text(f"Drive {axis[0]}")
        for view in VIEWS:
            page.keyboard.press("]") if view != "Overview" else page.show(view)
            content = page.tab.locator(f'main[aria-label="{view}"] > *')
            assert (content.get_attribute("class") == "empty") == (view in lacking), (axis, view)
            assert page.tab.evaluate(UNNAMED_CONTROLS) == 0, (axis, view)


def test_a_vendors_names_stay_text(open_page, tmp_path):
    _, page = open_page(vendors_file(tmp_path), view="parameters")
    page.labelled("Search the parameters").fill("6065")
    expect(page.tab.get_by_role("cell", name=MARKUP, exact=True)).to_be_visible()
    expect(page.main.locator("img")).to_have_count(0)
    (row,) = csv.DictReader(io.StringIO(page.fetch_file("This list as CSV").decode()))
    assert row["name"] == "'=1+1 <img src=x>;'=2+2"


def test_the_bench_acts_on_the_plant_and_the_bus(open_page):
    rig, page = open_page(view="bench")
    page.enter("Load torque", -0.002)
    for button, mended in [("Jam the shaft", "Free the shaft"), ("Pull the cable", "Plug the cable in")]:
        page.press(button)
        expect(page.button(mended)).to_be_visible()
    assert (rig.plant(1)["load_torque_nm"], rig.plant(1)["jammed"], rig.bus()["break_after"]) == (-0.002, True, 0)
    page.press("Drop the supply")
    page.until(lambda: rig.plant(1)["link_v"] < 100)
    page.press("Restore the supply")
    page.until(lambda: rig.plant(1)["supply_v"] == 310)
    page.press("Switch off")
    page.until(lambda: not rig.status()["drives"][0]["powered"])
    page.show("Overview")
    expect(page.main).to_contain_text("Drive 1 is off")


def test_the_keyboard_alone_finds_and_edits_one_of_a_hundred_drives(open_page):
    rig, page = open_page(count=100)
    rig.fault(73, 0x8611)
    expect(page.tab.get_by_role("complementary")).to_contain_text("1 in fault")
    page.keyboard.press("Tab")
    page.keyboard.type("following")
    expect(page.labelled("Drives").get_by_role("link")).to_have_count(1)
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.tab.get_by_role("banner")).to_contain_text("Drive 73")
    page.keyboard.press("/")
    expect(page.labelled("Search the parameters")).to_be_focused()
    page.keyboard.type("6066")
    box = page.labelled("6066:00 Following error time")
    expect(box).to_have_value("10")
    page.until(lambda: box.evaluate("box => box === document.activeElement") or page.keyboard.press("Tab"))
    page.keyboard.type("25\n")
    page.until(lambda: rig.get(73, 0x6066) == 25)
    assert rig.get(72, 0x6066) == 10
