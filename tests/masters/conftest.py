import pytest

pytest.register_assert_rewrite("fault_codes", "machine", "stepper_machine")

from machine import MODELS, Machine  # noqa: E402
from stepper_machine import StepperMachine  # noqa: E402


@pytest.fixture(params=MODELS)
def model(request):
    return request.param


@pytest.fixture
def start_machine(start_rig, start_master):
    """Takes a model, its power-up objects, and plant keys."""
    return lambda model, objects=None, **plant: Machine(start_rig(model, objects=objects, plant=plant), start_master)


@pytest.fixture
def start_stepper(start_rig, start_master):
    """The same for a stepper model."""

    def start(model, objects=None, **plant):
        return StepperMachine(start_rig(model, objects=objects, plant=plant), start_master)

    return start
