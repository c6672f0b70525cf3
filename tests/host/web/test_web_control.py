"""The page commands an axis only under a lease, and whatever ends the lease stops the axis."""

import os
import signal
from pathlib import Path

import pytest
from harness import Mode, drive402, wait_until
from harness.web import WebError


def jog(rig, web, lease, speed=20_000):
    web.write(("6060", 3), ("6040", 6), ("6040", 7), ("6040", 15), ("60FF", speed), lease=lease)
    rig.step(0.5)
    assert rig.plant(1)["speed_rpm"] > 30


def assert_stopped(rig):
    rig.step(0.5)
    assert rig.plant(1)["speed_rpm"] == pytest.approx(0, abs=1)
    assert rig.axis_status()["state"] in ("Switch on disabled", "Quick stop active")


def server_pid(rig):
    pid = rig.status()["pid"]
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return next(int(child) for child in children if Path(f"/proc/{child}/comm").read_text() == "d402-web\n")


def test_commands_need_the_lease_and_parameters_do_not(start_web):
    rig, web = start_web()
    web.write(("6081", 5))
    with web.control() as lease:
        assert web.get("axes/1") == {"units_per_rev": 10_000, "master": False, "held": True}
        for wrong in None, lease[::-1]:
            with pytest.raises(WebError, match="409 no-control"):
                web.write(("6040", 6), lease=wrong)
            with pytest.raises(WebError, match="409 no-control"):
                web.post("axes/1/tune", lease=wrong)
        with pytest.raises(WebError, match="409 axis-held"):
            web.post("axes/1/take")
    assert (rig.get(1, 0x6040), rig.get(1, 0x6081)) == (0, 5)


@pytest.mark.parametrize(("model", "speed"), [("servo", 20_000), ("cd300e", 20_000), ("zmtc-ef1200", 1200)])
def test_a_jog_needs_no_master_and_stops_at_the_release(start_web, model, speed):
    rig, web = start_web(model)
    for _ in range(2):
        with web.control() as lease:
            web.write(("6040", 0), lease=lease)
            jog(rig, web, lease, speed)
            web.post("axes/1/release", lease=lease)
        assert_stopped(rig)


def shuttle(rig, web, lease):
    """The firmware's own, which enables the axis with no controlword; and with no dead-man time."""
    web.write(("5F40:05", 0), ("5F40:03", 10_000_000), ("5F41:03", 1), ("5F40:01", 4), lease=lease)
    rig.step(0.5)
    assert rig.plant(1)["speed_rpm"] > 30


def test_the_release_ends_a_shuttle_and_frees_the_terminals(start_web):
    rig, web = start_web()
    for _ in range(2):
        with web.control() as lease:
            shuttle(rig, web, lease)
            web.post("axes/1/release", lease=lease)
        assert_stopped(rig)
        assert rig.get(1, "5F41:03") == 0


@pytest.mark.hints("modbus-stopped")
def test_a_shuttle_ends_if_studio_is_killed(start_rig, start_studio):
    rig = start_rig("servo")
    web = start_studio(rig)
    with web.control() as lease:
        shuttle(rig, web, lease)
        web.process.kill()
        web.process.wait()
    rig.step(2)
    assert_stopped(rig)


def test_a_jog_stops_when_the_page_falls_silent(start_web):
    rig, web = start_web()
    with web.control() as lease:
        jog(rig, web, lease)
    wait_until(lambda: not web.get("axes/1")["held"])
    assert_stopped(rig)
    with pytest.raises(WebError, match="409 no-control"):
        web.post("axes/1/renew", lease=lease)


def test_one_lease_commands_both_wheels_that_share_a_controlword(start_virtual):
    rig, web = start_virtual("zlac8015d")
    with web.control("1.2") as lease:
        web.write(("6060", 3), ("6040", 6), ("6040", 7), ("6040", 15), ("60FF:01", 50), ("60FF:02", 50), lease=lease)
        rig.step(2)
        assert min(abs(rig.plant(axis)["speed_rpm"]) for axis in ("1.1", "1.2")) > 40
        web.post("axes/1.2/release", lease=lease)
    rig.step(2)
    assert max(abs(rig.plant(axis)["speed_rpm"]) for axis in ("1.1", "1.2")) < 2


def test_control_is_refused_while_a_master_has_the_axis(start_web, start_master):
    rig, web = start_web()
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.CSP)
    with pytest.raises(WebError, match="409 master-present"):
        web.post("axes/1/take")
    master.cycle(10)
    assert rig.axis_status()["state"] == "Operation enabled"


def test_control_is_refused_while_a_modbus_master_has_the_axis_enabled(start_virtual, start_studio):
    rig, web = start_virtual()
    other = start_studio(rig)
    with other.control() as lease:
        jog(rig, other, lease)
        with pytest.raises(WebError, match="409 axis-enabled"):
            web.post("axes/1/take")


@pytest.mark.hints("modbus-stopped")
def test_a_master_that_arrives_ends_the_lease(start_web, start_master):
    rig, web = start_web()
    with web.control() as lease:
        jog(rig, web, lease)
        start_master(rig)
        wait_until(lambda: not web.get("axes/1")["held"])
    assert_stopped(rig)


def test_the_axis_stops_and_the_drives_run_on_if_the_server_is_killed(start_virtual, tmp_path):
    capture = tmp_path / "run.pcapng"
    rig, web = start_virtual(options=["--capture", capture])
    with web.control() as lease:
        jog(rig, web, lease)
        os.kill(server_pid(rig), signal.SIGKILL)
    wait_until(lambda: rig.get(1, 0x6040) == 2)
    assert_stopped(rig)
    rig.stop()
    drive402("replay", capture, "--log", tmp_path / "replayed", "servo")
    assert "Operation enabled -> Quick stop active" in (tmp_path / "replayed").read_text()


@pytest.mark.hints("modbus-stopped")
@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_the_axis_stops_if_studio_ends(start_rig, start_studio, ending):
    rig = start_rig("servo")
    web = start_studio(rig)
    with web.control() as lease:
        jog(rig, web, lease)
        web.process.send_signal(ending)
        web.process.wait()
    if ending == signal.SIGKILL:
        rig.step(2)  # the firmware's link timeout
    assert_stopped(rig)


@pytest.mark.hints("modbus-stopped")
def test_an_experiment_ends_if_studio_is_killed(start_rig, start_studio):
    rig = start_rig("servo")
    web = start_studio(rig)
    with web.control() as lease:
        web.write(("6040", 0), ("5F10:01", 2), lease=lease)
        web.process.kill()
        web.process.wait()
    rig.step(1.5)
    assert rig.get(1, "5F10:01") == 2
    rig.step(1)
    assert rig.get(1, "5F10:01") == 0


@pytest.mark.realtime
@pytest.mark.parametrize("route", ["job/cancel", "axes/1/release"])
def test_a_tuning_that_is_ended_leaves_the_drive_as_it_was(start_web, route):
    rig, web = start_web(clock="real")
    before = web.get("drives/1/parameters")
    with web.control() as lease:
        web.post("axes/1/tune", lease=lease)
        wait_until(lambda: rig.get(1, "5F10:01"))
        with pytest.raises(WebError, match="409 busy"):
            web.post("drives/1/upload", file="config")
        web.post(route, lease=lease)
        assert web.finish_job()["state"] == "failed"
    wait_until(lambda: not rig.get(1, "5F10:01"))
    assert web.get("drives/1/parameters") == before


def test_the_server_never_outlives_drive402(start_virtual):
    rig, web = start_virtual()
    rig.process.kill()
    rig.process.wait()

    def is_gone():
        try:
            web.send("GET", "/")
        except OSError as error:
            return isinstance(error, ConnectionRefusedError)

    wait_until(is_gone)
