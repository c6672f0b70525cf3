"""The Studio page in the system's Chromium. Controls are found as a user finds them: by role and name."""

import json
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, expect, sync_playwright

from .rig import PATIENCE_S, wait_until

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
VIEWS = [
    "Overview",
    "Scope",
    "Parameters",
    "Motion",
    "Tasks",
    "Tuning",
    "I/O",
    "Faults",
    "Files",
    "Set-up",
    "Panel",
    "Bench",
]

expect.set_options(timeout=PATIENCE_S * 1000)


@contextmanager
def chromium() -> Iterator[Browser]:
    """CHROMIUM names the program, if it is not on the path."""
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Chromium is not installed"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        try:
            yield browser
        finally:
            browser.close()


class Page:
    def __init__(self, browser: Browser, url: str, view: str = "overview", axis: str = "1") -> None:
        self.context = browser.new_context(viewport={"width": 1280, "height": 720})
        self.context.set_default_timeout(PATIENCE_S * 1000)
        self.tab = self.context.new_page()
        self.errors: list[str] = []
        self.tab.on("console", lambda line: line.type == "error" and self.errors.append(f"{line.text} {line.location}"))
        self.tab.on("pageerror", lambda error: self.errors.append(str(error.stack)))
        self.tab.goto(f"{url}#/{axis}/{view}")
        self.keyboard = self.tab.keyboard
        self.main = self.tab.get_by_role("main")
        self.notice = self.tab.locator("footer [role=status]")

    def show(self, view: str) -> None:
        self.tab.get_by_role("navigation", name="Views").get_by_role("link", name=view).click()
        expect(self.tab.locator(f'main[aria-label="{view}"] > *')).to_be_visible()

    def button(self, name: str) -> Locator:
        return self.tab.get_by_role("button", name=name, exact=True)

    def labelled(self, label: str) -> Locator:
        return self.tab.locator(f"[aria-label={json.dumps(label, ensure_ascii=False)}]:not(section, .figure, main)")

    def press(self, name: str, outcome: str | None = None) -> None:
        """Waits until the button can be used; and afterwards for the outcome, at the foot of the page."""
        expect(self.button(name)).to_be_enabled()
        self.button(name).press("Enter")
        if outcome:
            expect(self.notice).to_contain_text(outcome)

    def fill(self, label: str, value: Any) -> Any:
        """Returns the box. Its first value may arrive between the selecting and the typing, which is then repeated."""
        box = self.labelled(label)
        self.until(lambda: box.fill(str(value)) or box.input_value() == str(value))
        return box

    def enter(self, label: str, value: Any) -> None:
        box = self.fill(label, value)
        box.press("Enter")
        expect(box).not_to_have_class("edited")

    def choose(self, label: str, start: str) -> None:
        """Takes the first option whose text starts so."""
        texts = self.labelled(label).locator("option")
        expect(texts.filter(has_text=start.strip()).first).to_be_attached()
        self.labelled(label).select_option(label=next(t for t in texts.all_inner_texts() if t.startswith(start)))

    def take_control(self) -> None:
        self.press("Take control", "This page commands")

    def enable(self) -> None:
        self.take_control()
        self.press("Enable")
        expect(self.button("Disable")).to_be_enabled()

    def fetch_file(self, button: str) -> bytes:
        with self.tab.expect_download() as download:
            self.press(button)
        return Path(download.value.path()).read_bytes()

    def give_file(self, button: str, name: str, content: bytes) -> None:
        with self.tab.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})

    def until(self, condition: Callable[[], Any]) -> Any:
        return wait_until(lambda: condition() or self.tab.wait_for_timeout(20))
