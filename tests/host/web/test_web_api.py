"""The routes, on virtual drives and over Modbus alike, checked against the control socket and the plant."""

import json
import subprocess

import pytest
from harness import PROGRAM, drive402
from harness.rig import describe
from harness.web import WebError

JOG = [("6060", 3), ("6040", 6), ("6040", 15), ("60FF", 20_000)]


def pack(*words, payload=b""):
    return subprocess.run([PROGRAM, "pack", *words], input=payload, capture_output=True, check=True).stdout


@pytest.mark.parametrize("model", ["servo", "cd300e", "zmtc-ef1200", "um244e"])
def test_the_status_is_that_of_the_command_line(start_web, model):
    rig, web = start_web(model)
    rig.step(0.1)
    seen, known = web.get("status")["drives"][0], rig.status()["drives"][0]
    assert seen.keys() == known.keys()
    assert (seen["model"], seen["bus_state"]) == (model, "INIT")
    assert seen["axes"] == [pytest.approx(axis, abs=3) for axis in known["axes"]]


def test_a_fault_shows_in_the_status_and_the_events_with_its_remedy(start_web):
    rig, web = start_web()
    since = web.get("events")["next"]
    rig.fault(1, 0x8611)
    rig.step(0.1)
    assert web.get("status")["drives"][0]["axes"][0]["fault"]["code"] == 0x8611
    assert [event["code"] for event in web.get(f"events?since={since}")["events"] if event["level"] == "fault"] == [
        "fault"
    ]
    fault = next(fault for fault in web.get("drives/1/dictionary")["faults"] if fault["code"] == 0x8611)
    assert fault["cause_name"] == "following_error"
    assert "jam" in fault["remedy"]


def test_the_dictionary_is_the_export_and_every_detected_fault_has_a_remedy(start_virtual):
    models = [line.split()[0] for line in drive402("models").stdout.splitlines()]
    _, web = start_virtual(*models)
    for number, model in enumerate(models, 1):
        served, exported = web.get(f"drives/{number}/dictionary"), describe(model)
        assert [row | known for row, known in zip(served["objects"], exported["objects"], strict=True)] == served[
            "objects"
        ]
        assert all(fault["cause_name"] or fault["injection_only"] for fault in served["faults"])
        assert web.get(f"drives/{number}/pdos")["pdos"]


def test_every_setting_reads_as_it_does_on_the_command_line(start_web):
    rig, web = start_web()
    rows = [row for row in describe("servo")["objects"] if row["default"] is not None]
    names = [f"{row['index']:04X}:{row['sub']:02X}" for row in rows]
    assert web.post("drives/1/read", objects=names) == {"values": [rig.get(1, name) for name in names], "refused": []}


@pytest.mark.hints("modbus-refused")
def test_refusals_carry_their_abort_codes_and_end_a_batch(start_web):
    rig, web = start_web()
    read = web.post("drives/1/read", objects=["6065", "7777", "6099:09", "1008"])
    assert read["values"] == [rig.get(1, 0x6065), None, None, rig.get(1, 0x1008)]
    assert [refusal["abort"] for refusal in read["refused"]] == [0x06020000, 0x06090011]
    for bad, abort in [(["6091:01", 0], 0x06090032), (["6041", 1], 0x06010002), (["6067", "many"], 0x06090030)]:
        reply = web.post("drives/1/write", writes=[["607C", -5], bad, ["6065", 7]])
        assert (reply["written"], [refusal["abort"] for refusal in reply["refused"]]) == (1, [abort])
    assert rig.get(1, 0x607C) == -5
    assert rig.get(1, 0x6065) != 7


def test_the_pdos_are_those_that_the_master_mapped(start_web, start_master):
    rig, web = start_web()
    master = start_master(rig)
    master.drives[0].remap(["controlword"], ["statusword", 0x6064])
    pdos = [pdo for pdo in web.get("drives/1/pdos")["pdos"] if pdo["assigned"]]
    assert [[entry["index"] for entry in pdo["entries"]] for pdo in pdos] == [[0x6040], [0x6041, 0x6064]]
    assert pdos[1]["entries"][0]["value"] == rig.get(1, 0x6041)


def test_a_save_outlasts_a_restart_and_a_factory_reset_undoes_it(start_web):
    rig, web = start_web()
    default = rig.get(1, 0x6065)
    web.write(("6065", 1234))
    web.post("drives/1/save")
    web.write(("6065", 99))
    web.post("drives/1/restart")
    assert web.post("drives/1/read", objects=["6065"])["values"] == [1234]
    web.post("drives/1/factory-reset")
    rig.power(1, "cycle")
    assert rig.get(1, 0x6065) == default


@pytest.mark.parametrize("model", ["servo", "cd300e"])
def test_a_parameter_set_comes_back_after_a_preview(start_web, model):
    rig, web = start_web(model)
    web.write(("6065", 1234), ("607C", -77))
    exported = web.get("drives/1/parameters")
    rig.power(1, "cycle")
    preview = web.post("drives/1/parameters?preview=1", exported)
    assert [(change["object"], change["after"]) for change in preview["changes"]] == [
        ("6065:00", 1234),
        ("607C:00", -77),
    ]
    assert not preview["applied"]
    assert rig.get(1, 0x6065) != 1234
    assert web.post("drives/1/parameters", b"\xef\xbb\xbf" + json.dumps(exported).encode())["applied"]
    assert web.get("drives/1/parameters") == exported
    assert rig.get(1, 0x607C) == -77


@pytest.mark.hints("modbus-refused")
def test_a_set_that_is_refused_in_part_changes_nothing(start_web):
    _, web = start_web()
    before = web.get("drives/1/parameters")
    for key, value, reason in [
        ("version", 2, "version 2"),
        ("model", "cd300e", "for cd300e"),
        ("format", 1, "no para"),
    ]:
        with pytest.raises(WebError, match=f"400.*{reason}"):
            web.post("drives/1/parameters", before | {key: value})
    with web.control() as lease:
        web.write(*JOG, lease=lease)
        for bad in [{"6091:01": 0}, {"6040:00": 15}, {"6091:01": 2}]:  # the last, only because the axis is enabled
            reply = web.post("drives/1/parameters", before | {"values": {"6065:00": 5} | bad})
            assert (reply["applied"], [refusal["object"] for refusal in reply["refused"]]) == (False, list(bad))
    assert web.get("drives/1/parameters") == before


def test_files_go_to_the_drive_and_come_back(start_web):
    rig, web = start_web()
    image = pack("firmware", "servo", "--version", "7.1", "-", payload=bytes(range(256)) * 40 + b"odd")
    for file in image, pack("config", "servo", "6065=4321"):
        web.post("drives/1/download", file)
        job = web.finish_job()
        assert (job["state"], job["done_bytes"], job["total_bytes"]) == ("done", len(file), len(file))
    web.post("drives/1/restart")
    web.post("drives/1/upload", file="firmware")
    assert web.finish_job()["state"] == "done"
    assert web.get("job/file") == image
    assert (rig.get(1, 0x100A), rig.get(1, 0x6065)) == ("7.1", 4321)


@pytest.mark.hints("file-refused")
def test_a_file_for_another_model_fails_with_the_reason(start_web):
    _, web = start_web()
    web.post("drives/1/download", pack("config", "zmtc-ef1200"))
    job = web.finish_job()
    assert job["state"] == "failed"
    assert "model" in job["error"]


def test_a_triggered_record_has_the_move_at_its_trigger(start_web):
    rig, web = start_web()
    setup = {"channels": ["60FF", "5F04:02", "6064"], "ticks_per_sample": 16, "edge": "rising", "level": 1}
    web.post("axes/1/scope", command="arm", pre_trigger_percent=10, **setup)
    rig.step(0.1)
    assert web.get("axes/1/scope")["state"] == "armed"
    with web.control() as lease:
        web.write(*JOG, lease=lease)
        rig.step(0.7)
    record = web.get("axes/1/scope")
    target, speed_rpm, position = record["samples"]
    assert (record["state"], record["interval_s"], len(target)) == ("done", 0.001, 2048 // 3)
    assert target.index(20_000) == record["trigger"] - record["first"] == 68
    assert speed_rpm[-1] == pytest.approx(120, abs=2)
    assert position[-1] - position[-101] == pytest.approx(2000, abs=10)


def test_the_plants_truth_is_sampled_in_the_scopes_own_ticks(start_virtual):
    _, web = start_virtual(plant={"position_rev": 0})
    with web.control() as lease:
        web.write(("6060", 3), ("6040", 6), ("6040", 15), ("60FF", 300_000), lease=lease)
        web.post("step", seconds=1)
        web.post("axes/1/scope", command="roll", channels=["6064"], ticks_per_sample=3, truth=["position_rev"])
        wanted = 0
        for seconds, lost in (0.1, False), (0.2, False), (1, True):
            web.post("step", seconds=seconds)
            record = web.get(f"axes/1/scope?from={wanted}")
            assert (record["first"] > wanted) == lost
            (believed,), true = record["samples"], record["truth"]["position_rev"]
            assert believed[1] - believed[0] > 40  # so one tick's slip would be 13 units
            assert believed == pytest.approx([10_000 * turns for turns in true], abs=1.5)
            wanted = record["first"] + len(believed)
            assert wanted == record["taken"]


def test_a_rolling_record_that_outruns_its_reader_has_no_false_samples(start_rig, start_studio):
    rig = start_rig("servo")
    web = start_studio(rig)  # in lockstep each Modbus request lets 16 ticks pass
    web.post("axes/1/scope", command="roll", channels=["5F02:04"], ticks_per_sample=2)
    rig.step(1)
    record = web.get("axes/1/scope")
    assert record["taken"] - 2048 < record["first"] < record["taken"] - 1000
    assert record["samples"] == [list(range(record["first"], record["taken"]))]


def test_the_bench_changes_the_machine(start_virtual):
    rig, web = start_virtual()
    assert web.post("axes/1/plant", jammed=True, limit_positive_rev=2.5) == rig.plant(1)
    assert (rig.plant(1)["jammed"], rig.plant(1)["limit_positive_rev"]) == (True, 2.5)
    assert web.post("axes/1/plant", limit_positive_rev=None)["limit_positive_rev"] is None
    assert web.post("bus", break_after=0) == web.get("bus") == rig.bus()
    web.post("axes/1/fault", code=0x8611)
    assert web.post("step", seconds=0.25) == {"time_s": 0.25}
    assert rig.axis_status()["state"] == "Fault"
    web.post("drives/1/power", power="off")
    assert not web.get("status")["drives"][0]["powered"]
    with pytest.raises(WebError, match=r"502 no-answer: drive 1 is off"):
        web.post("drives/1/read", objects=["6041"])
    with pytest.raises(WebError, match=r"400.*did you mean 'jammed'"):
        web.post("axes/1/plant", jamed=True)


@pytest.mark.slow
def test_measuring_changes_nothing_and_tuning_keeps_its_margins(start_virtual):
    rig, web = start_virtual()
    before = web.get("drives/1/parameters")
    with web.control() as lease:
        web.post("axes/1/measure", lease=lease)
        assert web.finish_job()["result"]["inertia_ratio"] == pytest.approx(3, rel=0.05)
        assert web.get("drives/1/parameters") == before
        web.post("axes/1/tune", lease=lease)
        result = web.finish_job()["result"]
    assert result["after"]["gain_margin_db"] >= 6
    assert result["changes"]
    for change in result["changes"]:
        assert rig.get(1, change["object"]) == pytest.approx(change["after"])


@pytest.mark.slow
@pytest.mark.realtime
def test_tuning_works_over_modbus(start_rig, start_studio):
    rig = start_rig("servo", clock="real")
    web = start_studio(rig)
    with web.control() as lease:
        web.post("axes/1/tune", lease=lease)
        job = web.finish_job()
    assert job["error"] is None
    assert job["result"]["inertia_ratio"] == pytest.approx(3, rel=0.05)
    assert job["result"]["after"]["gain_margin_db"] >= 6


def test_studio_serves_several_units_and_says_which_has_gone(start_rig, start_studio):
    rig = start_rig("servo", "cd300e", "servo", bus="canopen")
    web = start_studio(rig, "--unit", "3,2")
    assert [(drive["model"], drive["bus"]) for drive in web.get("status")["drives"]] == [
        ("servo", "canopen"),
        ("cd300e", "ethercat"),
    ]
    web.write(("6065", 42))
    assert rig.get(3, 0x6065) == 42
    with pytest.raises(WebError, match=r"404.*only for virtual drives"):
        web.get("axes/1/plant")
    rig.declared_hints.add("modbus-unit")
    rig.power(3, "off")
    assert [drive["powered"] for drive in web.get("status")["drives"]] == [False, True]


@pytest.mark.hints("modbus-refused", "modbus-unit")
@pytest.mark.parametrize(
    ("words", "status", "reason"),
    [
        (["--unit", "9"], 125, "unit 9 does not answer"),
        (["--unit", "2"], 2, "does not have drive402's own register map"),
        (["--unit", "1,1"], 2, "different numbers"),
        (["--baud", "12"], 2, "standard rate"),
        (["--web=70000"], 2, "port from 0 to 65535"),
        (["--serial", "/nowhere"], 125, "cannot open the serial port /nowhere"),
    ],
)
def test_studio_says_why_it_cannot_start(start_rig, words, status, reason):
    rig = start_rig("servo", "zlac8015d")
    result = drive402("studio", "--serial", rig.modbus_port, *words)
    assert result.returncode == status
    assert reason in result.stderr
