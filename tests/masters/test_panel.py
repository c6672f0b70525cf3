"""The panel's keys and display, through its objects. The CD300E's screens are those of its manual."""

import re

import pytest
from harness import REFERENCES, ROOT, State

KEYS = {"M": 1, "^": 2, "v": 4, "<": 8, "S": 16, "J": 16 | 2, "T": 16 | 4, "P": 8 | 32, "R": 16 | 32}
MANUAL = REFERENCES / "manuals/cd300e.txt"


class Panel:
    """With no master. `J` and `T` are Set with Up and with Down; `P` and `R` are a long Shift and a long Set."""

    def __init__(self, rig):
        self.rig = rig

    def digits(self, first_sub):
        return b"".join(self.rig.get(1, f"5F42:0{first_sub + n}").to_bytes(4, "little") for n in (0, 1))[:6]

    def press(self, keys=""):
        """Returns the text."""
        for key in keys:
            self.rig.set(1, "5F42:01", KEYS[key])
        return "".join(chr(byte & 0x7F) + "." * (byte >> 7) for byte in self.digits(2))

    def open(self, group, number):
        return self.press("M" + "^" * (group - 1) + "S" + "^" * number)


@pytest.fixture
def start(start_rig):
    def start(model="cd300e", objects=None, **plant):
        panel = Panel(start_rig(model, objects=objects, plant=plant))
        assert (panel.press(), panel.digits(4)) == ("8.8.8.8.8.8.", b"\xff" * 6)
        panel.rig.step(2.01)
        return panel

    return start


def test_the_monitors_show_the_machine(start, model):
    panel = start(model, supply_v=320.8, input3="on", input5="on", temperature_c=31.5)
    panel.rig.plant(1, input3="off", input4="off", input1="off")
    panel.rig.step(0.01)
    assert panel.press() == "0d   0"
    assert panel.digits(4) == bytes([0x3F, 0x5E, 0, 0, 0, 0x3F])
    assert [panel.press(key) for key in "<^^^^"] == ["0d   0", "1d320.8", "2d 31.4", "3H0010", "4H0001"]
    assert panel.press("M") == "0d   0"
    panel.rig.set(1, "3100:24" if model == "cd300e" else "5F48:02", 1)
    assert panel.press() == "1d320.8"


@pytest.mark.parametrize(("rpm", "text"), [(500, "0d 500."), (-500, "0d-500."), (-1500, "0d.1500.")])
def test_speeds_show_as_in_the_manual_and_the_last_dot_blinks_while_enabled(start, rpm, text):
    panel = start(objects={"4010:13": 1, "4010:31": -3, "3002:1F": rpm})
    assert (panel.press(), panel.rig.get(1, "5F42:06")) == (text, 0x40)


def test_a_fault_interrupts_any_screen_and_a_long_set_resets_it(start, model):
    panel = start(model)
    panel.open(1, 1)
    panel.rig.fault(1, 0x8611)
    panel.rig.step(0.01)
    assert (panel.press("S"), panel.rig.get(1, "5F42:06")) == ("Er.8611", 0x3F)
    assert (panel.press("R"), panel.rig.get(1, "603F")) == ("0d   0", 0)
    assert [panel.press(keys) for keys in ("MvS", "^")] == ["0E.8611", "1E.0000"]


def test_a_warning_shows_every_ten_seconds_and_limits_show_their_side(start):
    panel = start()
    panel.rig.fault(1, 0x0001)
    for seconds, text in ((1, "AL.0001"), (2, "0d   0"), (10, "AL.0001")):
        panel.rig.step(seconds)
        assert panel.press() == text
    assert [panel.press("S"), panel.press("S"), panel.rig.axis_status()["warning"]] == [" CLrUU", "0d   0", None]
    for keys, text in (({"input3": "on"}, "----PL"), ({"input3": "off", "input4": "on"}, "nL----")):
        panel.rig.plant(1, **keys)
        panel.rig.step(0.01)
        assert panel.press() == text


def test_editing_checks_the_range_and_saving_lasts(start):
    panel = start()
    assert [panel.press(keys) for keys in ("M", "S", "<^<v", "S", "S")] == [
        "  F001",
        " Pr1.00",
        " Pr1.09",
        "   300",
        " 00300",
    ]
    assert (panel.press("<<^^"), panel.rig.get(1, "5F42:06")) == (" 00500", 1 << 3)
    assert (panel.press("S"), panel.rig.get(1, "4010:1D")) == ("   500", 500)
    assert (panel.press("S<<<^^S"), panel.rig.get(1, "4010:1D")) == (" d Err", 500)
    panel.rig.step(1.5)
    assert [panel.press(keys) for keys in ("", "M<v", "S", "S^S")] == ["   500", " Pr1.00", "HL0000", "HL0002"]
    panel.rig.step(0.1)
    panel.rig.power(1, "off")
    panel.rig.power(1, "on")
    assert panel.rig.get(1, "4010:1D") == 500


def test_a_signed_number_of_32_bits_has_two_pages(start):
    panel = start(objects={"607C": -1_200_034})
    assert [panel.open(9, 1), panel.press("S"), panel.press("^")] == [" Pr9.01", "_.00034", "^  -12"]
    assert [panel.press(keys) for keys in ("S^", "P^", "<<<<<^")] == ["_00035", "=00013", "^00013"]
    panel.press("S")
    assert panel.rig.get(1, "607C") == 1_300_035


def test_read_only_and_locked_parameters_say_so_and_the_menu_times_out(start):
    panel = start()
    assert [panel.open(10, 13), panel.press("S"), panel.press("S")] == [" PrA13", "     1", "    ro"]
    panel.rig.set(1, "2421:05", 1234)
    assert panel.press("M^S") == "  LoCK"
    panel.rig.step(30.1)
    assert panel.press() == "0d   0"


def test_the_stiffness_changes_a_step_at_a_time(start):
    panel = start()
    assert [panel.press(keys) for keys in ("T", "vvvvS", "^")] == [" Pr6.05", "StF-17", "StF-18"]
    assert panel.rig.get(1, "4010:55") == 18


def test_the_task_table_is_edited_field_by_field(start):
    panel = start(objects={"5F51:03": 0x21_0000 | 300})
    assert [panel.open(8, 6), panel.press("S^^"), panel.press("S")] == [" PPPP2", " PP2.03", "   300"]
    assert (panel.press("S<<<<<^S"), panel.rig.get(1, "5F51:03")) == ("  -300", 0x21_0000 | -300 & 0xFFFF)
    assert panel.press("MM^^S^^S") == "H 0021"


def test_the_keys_jog_the_motor_while_they_are_held(start, model):
    panel = start(model)
    assert [panel.press("J"), panel.press("S")] == ["   JoG", "Jd   0."]
    for key, rpm in (("^", 100), ("v", -100), ("", 0)):
        for _ in range(5):
            text = panel.press(key)
            panel.rig.step(0.1)
        assert (panel.rig.plant(1)["speed_rpm"], int(text[2:6])) == pytest.approx((rpm, rpm), abs=1)
    panel.press("M")
    panel.rig.step(0.05)
    assert State.of(panel.rig.get(1, "6041")) == State.READY_TO_SWITCH_ON


def test_the_panel_does_not_jog_an_axis_that_is_running(start):
    assert start(objects={"4010:13": 1}).press("JS") == " d Err."


@pytest.mark.parametrize(("model", "groups"), [("cd300e", 10), ("servo", 7)])
def test_every_item_of_the_menu_opens(start, model, groups):
    panel = start(model)
    panel.press("M")
    for _ in range(groups):
        first = name = panel.press("S")
        while True:
            if "JoG" not in name:
                assert panel.press("S") != name
                panel.press("SMM" if "PPPP" in name else "M")
            name = panel.press("^")
            if name == first:
                break
        panel.press("M^")


def test_the_cd300es_numbers_lead_to_the_objects_of_the_manual():
    if not MANUAL.exists():
        pytest.skip(f"the manual is not at {MANUAL}")
    listed = re.findall(
        r"^Pr([1-9A])\.(\d\d)\t([0-9A-F]{6})\t", MANUAL.read_text().split("第九章 参数\n")[-1], re.MULTILINE
    )
    menu = re.findall(r"F00([1-9A]) \*/(.*?)\)", (ROOT / "models/cd300e/menu.c").read_text(), re.DOTALL)
    items = {group: ["101001"] + [item.strip()[-6:] for item in body.split(",")] for group, body in menu}
    assert len(listed) > 200
    assert [row for row in listed if items[row[0]][int(row[1])] != row[2]] == []
