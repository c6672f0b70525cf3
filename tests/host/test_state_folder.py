"""What the whole program does with a state folder that it cannot trust."""

import pytest
from harness import drive402

ERROR_CODE, SAVE, FOLLOWING_WINDOW = 0x603F, (0x1010, 1), 0x6065
CD300E_STORAGE_FAULT = 0x6301


def save(rig, window):
    rig.set(1, FOLLOWING_WINDOW, window)
    rig.set(1, SAVE, 1)
    rig.step(0.02)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def start(start_rig, tmp_path):
    return lambda: start_rig("cd300e", options=["--state", tmp_path])


def test_a_power_cut_during_a_save_leaves_the_old_value_and_later_the_new(start):
    rig = start()
    save(rig, 1000)
    found = []
    for delay_ms in range(1, 21):
        rig.set(1, FOLLOWING_WINDOW, 2000)
        rig.set(1, SAVE, 1)
        rig.step(delay_ms / 1000)
        rig.power(1, "cycle")
        assert rig.get(1, ERROR_CODE) == 0
        found.append(rig.get(1, FOLLOWING_WINDOW))
    assert found == sorted(found)
    assert set(found) == {1000, 2000}


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda data: data[:100] + bytes([data[100] ^ 1]) + data[101:], id="flipped bit"),
        pytest.param(lambda data: data[: len(data) // 2], id="cut short"),
        pytest.param(lambda data: data + b"\n", id="too long"),
        pytest.param(lambda data: b"\xff" * len(data), id="erased"),
        pytest.param(lambda data: b"", id="empty"),
    ],
)
def test_a_damaged_flash_file_is_a_storage_fault_and_stays_until_a_save(start, tmp_path, damage):
    rig = start()
    default = rig.get(1, FOLLOWING_WINDOW)
    save(rig, 1234)
    assert rig.stop() == 0
    flash = tmp_path / "drive-1.flash"
    damaged = damage(flash.read_bytes())
    flash.write_bytes(damaged)

    rig = start()
    rig.step(0.1)
    assert (rig.get(1, ERROR_CODE), rig.get(1, FOLLOWING_WINDOW)) == (CD300E_STORAGE_FAULT, default)
    assert rig.stop() == 0
    assert flash.read_bytes() == damaged

    rig = start()
    save(rig, 4321)
    assert rig.stop() == 0
    rig = start()
    rig.step(0.1)
    assert (rig.get(1, ERROR_CODE), rig.get(1, FOLLOWING_WINDOW)) == (0, 4321)


def test_another_models_folder_is_refused_and_left_alone(start, tmp_path):
    rig = start()
    save(rig, 1234)
    assert rig.stop() == 0
    before = contents(tmp_path)
    result = drive402("run", "servo", "servo", "--state", tmp_path, "--", "echo", "ran")
    assert (result.returncode, result.stdout) == (2, "")
    assert "drive-1.json: it belongs to the model 'cd300e', but this drive is 'servo'" in result.stderr
    assert contents(tmp_path) == before
