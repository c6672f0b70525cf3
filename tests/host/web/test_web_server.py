"""Who may ask the server, how much, and that no client can hold up the bus."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

import pytest
from harness import PROGRAM, ROOT, Mode, drive402
from harness.web import Web, WebError
from test_web_control import server_pid


def documented_routes():
    text = (ROOT / "docs/web-api.md").read_text()
    routes = re.findall(r"`(GET|POST) (/api/[\w/-]+)", text)
    return [(method, re.sub(r"/[DA]\b", "/1", path)) for method, path in routes]


def test_it_listens_on_the_loopback_only(start_web):
    _, web = start_web()
    tables = [Path("/proc/net", name) for name in ("tcp", "tcp6")]
    rows = [line.split() for table in tables if table.exists() for line in table.read_text().splitlines()[1:]]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{web.port:04X}")]
    assert listening == [f"0100007F:{web.port:04X}"]


def test_every_route_exists_and_wants_the_token(start_virtual):
    rig, web = start_virtual()
    routes = documented_routes()
    assert len(routes) > 25
    for method, path in routes:
        for query in "", "?token=", f"?token={web.token[:-1]}", f"?token={web.token}0", f"?token={'0' * 32}":
            response, body = web.send(method, path + query, b'{"power": "off"}' if method == "POST" else None)
            assert (response.status, json.loads(body)["code"]) == (401, "bad-token"), path
    assert rig.status()["drives"][0]["powered"]
    for method, path in routes:
        _, body = web.send(method, f"{path}?token={web.token}")
        assert not re.search(b"bad-token|bad-method|no route", body), path


def test_each_run_has_its_own_token(start_virtual):
    assert start_virtual()[1].token != start_virtual()[1].token


def test_a_foreign_host_or_origin_is_refused(start_web):
    _, web = start_web()
    ours = f"localhost:{web.port}"
    foreign = [
        "drives.example",
        f"drives.example:{web.port}",
        f"{ours}.example",
        "localhost",
        f"localhost:{web.port + 1}",
    ]
    headers = [{"Host": host} for host in foreign] + [{"Origin": f"http://{host}"} for host in foreign]
    for header in [*headers, {"Origin": "null"}, {"Origin": f"https://{ours}"}, {"Host": ""}]:
        for path in "/", f"/api/status?token={web.token}":
            assert web.send("GET", path, headers=header)[0].status == 403, header
    response, _ = web.send("GET", f"/api/status?token={web.token}", headers={"Host": ours, "Origin": f"http://{ours}"})
    assert response.status == 200
    assert response.getheader("Access-Control-Allow-Origin") is None


def test_the_page_and_all_that_it_names_come_from_the_program(start_web):
    _, web = start_web()
    response, page = web.send("GET", "/")
    assert (response.status, response.getheader("Content-Type")) == (200, "text/html"), page
    names = re.findall(r'(?:src|href)="([^"]*)"', page.decode())
    assert len(names) >= 2
    assert [web.send("GET", "/" + name.lstrip("./"))[0].status for name in names] == [200] * len(names)


def test_the_page_has_a_strict_policy_and_nothing_else_is_served(start_virtual, tmp_path, monkeypatch):
    (tmp_path / "page").mkdir()
    (tmp_path / "page/index.html").write_text("<p>ours")
    (tmp_path / "private.txt").write_text("private")
    monkeypatch.setenv("DRIVE402_PAGE", str(tmp_path / "page"))
    _, web = start_virtual()
    response, body = web.send("GET", "/")
    policy = response.getheader("Content-Security-Policy")
    assert body == b"<p>ours"
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert not re.search(r"unsafe|\*|http", policy)
    for path in "/../private.txt", "/%2e%2e/private.txt", "/..%2fprivate.txt", f"/{tmp_path}/private.txt":
        assert web.send("GET", path)[0].status in (400, 404)


@pytest.mark.parametrize(
    ("route", "body", "refusal"),
    [
        ("drives/1/read", b"{", "400.*not JSON"),
        ("drives/1/parameters", "{}".encode("utf-16"), "400.*save it as UTF-8"),
        ("drives/1/read", b"[]", "400.*JSON object"),
        ("drives/1/read", b"[" * 100_000, "400.*depth"),
        ("drives/1/read", b'{"objects": ["\xff"]}', "400.*not JSON"),
        ("drives/1/read", {"objects": [6041]}, "400.*string"),
        ("drives/1/read", {"objects": ["6041"] * 4097}, "413.*4096"),
        ("drives/1/write", {"writes": [["6065"]]}, "400.*object and a value"),
        ("drives/2/save", None, "404.*no drive '2'"),
        ("axes/1.2/take", None, "404.*no axis '1.2'"),
        ("axes/1/scope", {"command": "arm", "channels": ["6064"] * 9}, "400.*1 to 8"),
        ("axes/1/scope", {"command": "arm", "channels": ["6064"], "truth": ["luck"]}, "400.*no key 'luck'"),
        ("axes/1/plant", {"jammed": []}, "400.*one value"),
        ("step", {"seconds": 61}, "400.*0 to 60"),
        ("status", None, "405"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_requests_are_refused_with_the_reason(start_virtual, route, body, refusal):
    _, web = start_virtual()
    with pytest.raises(WebError, match=refusal):
        web.post(route, body)
    assert web.get("status")["time_s"] == 0


@pytest.mark.parametrize(("route", "most"), [("read", 256 * 1024), ("download", 1024 * 1024)])
def test_a_body_that_is_too_large_is_refused_before_it_is_sent(start_virtual, route, most):
    _, web = start_virtual()
    response, body = web.send("POST", f"/api/drives/1/{route}?token={web.token}", headers={"Content-Length": most + 1})
    assert response.status == 413
    assert str(most) in body.decode()


def test_a_flood_is_refused_and_a_lease_can_still_be_renewed(start_virtual):
    _, web = start_virtual()
    request = f"GET /api/job?token={web.token} HTTP/1.1\r\nHost: 127.0.0.1:{web.port}\r\n\r\n".encode()
    with web.control() as lease, socket.create_connection(("127.0.0.1", web.port)) as flood:
        replies = b""
        for _ in range(500):
            flood.sendall(request * 100)
            replies = b""
            while replies.count(b"}") < 100:
                replies += flood.recv(1 << 16)
            if b"too-fast" in replies:
                break
        assert b"429 Too Many Requests" in replies
        web.post("axes/1/renew", lease=lease)


def test_clients_that_stall_and_a_server_that_stalls_never_hold_up_the_bus(start_virtual, start_master):
    rig, web = start_virtual()
    master = start_master(rig)
    master.to_op()
    head = f"HTTP/1.1\r\nHost: 127.0.0.1:{web.port}\r\nAuthorization: Bearer {web.token}\r\n"
    never_read = f"GET /api/drives/1/dictionary {head}\r\n" * 40
    never_finished = f"POST /api/drives/1/read {head}Content-Length: 100\r\n\r\n{{"
    with ExitStack() as stack:
        for text in [never_read, never_finished, "GET /api/sta", ""] + [f"GET /api/status {head}\r\n"] * 40:
            stack.enter_context(socket.create_connection(("127.0.0.1", web.port))).sendall(text.encode())
        master.enable(Mode.CSP)  # each cycle fails unless its frame comes back
        os.kill(server_pid(rig), signal.SIGSTOP)
        master.cycle(200)
        os.kill(server_pid(rig), signal.SIGCONT)
    master.cycle(200)
    assert web.get("status")["drives"][0]["axes"][0]["state"] == "Operation enabled"


def test_the_same_address_works_inside_and_outside_the_private_network():
    inside = (
        "import json, os, sys, urllib.request\n"
        "url = os.environ['DRIVE402_URL']\n"
        "ask = urllib.request.build_opener(urllib.request.ProxyHandler({})).open\n"
        "lease = json.load(ask(url.replace('/?', '/api/axes/1/take?'), b''))['lease']\n"
        "rows = len(json.load(ask(url.replace('/?', '/api/drives/1/dictionary?')))['objects'])\n"
        "print(url, rows, os.readlink('/proc/self/ns/net'), flush=True)\n"
        "sys.stdin.read()\n"
    )
    command = [PROGRAM, "run", "servo", "--web", "--", sys.executable, "-c", inside]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        url, rows, network = process.stdout.readline().split()
        assert network != os.readlink("/proc/self/ns/net")
        assert len(Web(url).get("drives/1/dictionary")["objects"]) == int(rows)
    assert process.returncode == 0


def test_one_connection_serves_request_after_request(start_virtual):
    _, web = start_virtual(count=100)
    with closing(HTTPConnection("127.0.0.1", web.port)) as connection:
        for method, route, body in [("POST", "nowhere", b"{}"), ("POST", "step", b'{"seconds": 0.01}')] * 2:
            connection.request(method, f"/api/{route}?token={web.token}", body)
            connection.getresponse().read()
            connection.request("GET", f"/api/status?token={web.token}")
            status = json.load(connection.getresponse())
    assert (len(status["drives"]), status["time_s"]) == (100, 0.02)


def test_a_port_that_is_taken_is_named(start_virtual):
    _, web = start_virtual()
    result = drive402("run", "servo", f"--web={web.port}", "--", "true")
    assert result.returncode == 125
    assert f"127.0.0.1:{web.port}" in result.stderr


def test_without_node_the_bundle_is_empty_and_says_why(tmp_path):
    (tmp_path / "package-lock.json").write_text("{}")
    output = tmp_path / "out/bundle.c"
    command = ["cmake", f"-DSTUDIO={tmp_path}", f"-DOUTPUT={output}", "-Dnpm=", "-P", ROOT / "host/web/bundle.cmake"]
    subprocess.run(command, check=True, capture_output=True)
    assert "bundled_files[] = {{0}}" in output.read_text()
    assert "apt-get install nodejs npm" in output.read_text()
