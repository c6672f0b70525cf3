import pytest
from harness.page import Page, chromium
from harness.web import Studio


# Not for the session: Playwright keeps an event loop in the main thread, which other tests must not meet.
@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def open_page(browser, start_rig):
    """Gives a rig, and the page on it. An error in the browser's console fails the test."""
    pages, studios = [], []

    def start(*models, link="virtual", view="overview", axis="1", options=(), **settings):
        if link == "virtual":
            rig = start_rig(*models or ["servo"], options=["--web", *options], **settings)
            url = rig.url
        else:
            rig = start_rig(*models or ["servo"], options=options, **{"clock": "real"} | settings)
            studios.append(Studio(rig.modbus_port))
            url = studios[-1].url
        pages.append(Page(browser, url, view, axis))
        return rig, pages[-1]

    yield start
    errors = [error for page in pages for error in page.errors]
    for page in pages:
        print("The page's last notice:", page.notice.all_inner_texts())
        page.context.close()
    assert not any([studio.stop() for studio in studios])  # noqa: C419
    assert not errors


@pytest.fixture(params=["virtual", pytest.param("serial", marks=pytest.mark.realtime)])
def link(request):
    return request.param


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.slow)
