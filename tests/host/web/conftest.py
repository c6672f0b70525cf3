import signal

import pytest
from harness.web import Studio, Web


@pytest.fixture
def start_studio(start_rig):
    studios = []

    def start(rig, *options):
        studios.append(Studio(rig.modbus_port, *options))
        return studios[-1]

    yield start
    assert {studio.stop() for studio in studios} <= {0, -signal.SIGKILL}


@pytest.fixture
def start_virtual(start_rig):
    def start(*models, options=(), **settings):
        rig = start_rig(*models or ["servo"], options=["--web", *options], **settings)
        return rig, Web(rig.url)

    return start


@pytest.fixture(params=["virtual", "serial"])
def start_web(request, start_rig, start_virtual, start_studio):
    """Gives a rig, and the API that leads to it by each of the two links."""

    def start(*models, **settings):
        if request.param == "virtual":
            return start_virtual(*models, **settings)
        rig = start_rig(*models or ["servo"], **settings)
        return rig, start_studio(rig)

    return start
