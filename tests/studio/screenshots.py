"""Draws every view, at two widths and in both themes, to be looked at.

Usage: screenshots.py FOLDER [VIEW...]. overview-1280-light.png is the README's picture.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from harness import Rig
from harness.page import VIEWS, Page, chromium
from playwright.sync_api import expect

SIZES = [(1280, 800), (1920, 1080)]
MACHINE = {
    "load_inertia_kgm2": 2.08e-4,
    "coupling_nm_per_rad": 805,
    "coupling_damping_nms": 0.011,
    "limit_negative_rev": -3,
    "limit_positive_rev": 7,
    "home_from_rev": 1.2,
    "home_to_rev": 1.9,
    "stop_negative_rev": -3.8,
    "stop_positive_rev": 7.8,
}


def set_the_scene(rig: Rig, page: Page) -> None:
    page.take_control()
    rig.fault(1, 0x8611)
    page.show("Faults")
    page.press("Reset the fault", "cleared")
    page.show("Tuning")
    page.press("Tune", "is tuned")
    page.show("Motion")
    page.press("Enable")
    page.choose("Homing method", "7 ")
    page.press("Start homing", "Home is set")
    page.enter("Speed", 40000)
    page.enter("Acceleration", 200000)
    page.enter("Deceleration", 200000)
    page.enter("Point A", -30000)
    page.enter("Point B", 35000)
    page.enter("Pause", 700)
    page.press("Start the shuttle")
    rig.fault(3, 0x8611)
    page.show("Scope")
    page.choose("Sample interval", "5 ms")
    page.press("Single")
    expect(page.main).to_contain_text("Captured")


def main(folder: Path, views: list[str]) -> None:
    models = ["servo", "cd300e", "cd300e", "zmtc-ef1200", "id256", "zlac8015d"]
    with Rig(*models, options=["--web"]) as rig, chromium() as browser:
        rig.plant(1, **MACHINE)
        page = Page(browser, rig.url)
        set_the_scene(rig, page)
        for view in views:
            page.show(view)
            if view == "Scope":
                page.tab.get_by_label("Plant truth").check()
            for width, height in SIZES:
                page.tab.set_viewport_size({"width": width, "height": height})
                for theme in ("light", "dark"):
                    page.tab.emulate_media(color_scheme=theme)
                    page.tab.wait_for_timeout(400)
                    page.tab.screenshot(
                        path=folder / f"{''.join(filter(str.isalpha, view.lower()))}-{width}-{theme}.png"
                    )
        assert not page.errors, page.errors


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or VIEWS)
