"""``gravcheck data``, against a server on loopback that the test starts."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from gravcheck.outside import sources

CONTENT = {"/hills/a.txt": b"1 2 3\n" * 5000, "/hills/b.txt": b"4 5 6\n"}


@pytest.fixture
def server(monkeypatch, tmp_path):
    """One set of data in place of the real ones. ``faults`` says how to spoil a path."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.asked.append(self.path)
            body, fault = CONTENT[self.path.removeprefix("/mirror")], served.faults.get(self.path)
            self.send_response(404 if fault == "absent" else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write({"cut": body[:100], "other": body[::-1]}.get(fault, body))

        def log_message(self, *_):
            pass

    served = HTTPServer(("127.0.0.1", 0), Handler)
    served.asked, served.faults = [], {}
    served.url = f"http://127.0.0.1:{served.server_port}"
    fetched = {
        path.split("/")[-1]: {"url": served.url + path, "sha256": hashlib.sha256(body).hexdigest()}
        for path, body in CONTENT.items()
    }
    own = {"dem.nc": {"what": "any DEM", "covers": [1, 2, 3, 4]}}
    hills = sources.DataSet(title="Hills", credit="A", terms="CC0", fetched=fetched, supplied=own)
    monkeypatch.setattr(sources, "data_sets", lambda: {"hills": hills})
    monkeypatch.setattr(sources, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.delenv("GRAVCHECK_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
    yield served
    served.shutdown()
    served.server_close()


def test_the_listing_gives_the_terms_and_the_gaps_and_fetches_nothing(gravcheck_cli, server):
    status, out, _ = gravcheck_cli("data")
    assert (status, server.asked) == (0, [])
    for text in ("CC0", "missing a.txt", "supply any DEM, over 1/2/3/4", "data hills --fetch"):
        assert text in out


def test_files_are_fetched_once_and_again_if_altered(gravcheck_cli, server):
    assert gravcheck_cli("data", "hills", "--fetch")[0] == 0
    assert sources.find("hills/a.txt").read_bytes() == CONTENT["/hills/a.txt"]
    assert "present a.txt" in gravcheck_cli("data", "--fetch")[1]
    assert server.asked == list(CONTENT)
    sources.find("hills/b.txt").write_text("7 8 9\n")
    assert "altered b.txt" in gravcheck_cli("data")[1]
    assert gravcheck_cli("data", "--fetch", "--mirror", f"{server.url}/mirror/")[0] == 0
    assert server.asked[2:] == ["/mirror/hills/b.txt"]


@pytest.mark.parametrize(
    ("fault", "cause"), [("other", "SHA-256 differs"), ("cut", "transfer"), ("absent", "404")]
)
def test_a_spoilt_file_is_not_kept_and_the_others_are(gravcheck_cli, server, fault, cause):
    server.faults["/hills/a.txt"] = fault
    status, _, err = gravcheck_cli("data", "--fetch")
    assert status == 2
    assert cause in err
    assert [path.name for path in (sources.cache_folder() / "hills").iterdir()] == ["b.txt"]
    server.faults.clear()
    assert gravcheck_cli("data", "--fetch")[0] == 0


def test_a_supplied_dem_may_have_another_ending_and_the_variable_comes_first(
    server, tmp_path, monkeypatch
):
    for name in ("cache/hills/dem.hdr", "cache/hills/dem.tif", "own/hills/dem/n03e001.hgt"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert sources.find("hills/dem.nc") == tmp_path / "cache/hills/dem.tif"
    monkeypatch.setenv("GRAVCHECK_DATA", str(tmp_path / "own"))
    assert sources.find("hills/dem.nc") == tmp_path / "own/hills/dem"
    assert sources.find("hills/a.txt") is None
    assert "gravcheck data hills --fetch" in sources.how_to_get("hills/a.txt", "A")


def test_every_real_address_is_secure_and_pinned_to_a_commit():
    for known in sources.data_sets().values():
        for file in known.fetched.values():
            scheme, _, _, _, _, commit, *_ = file.url.split("/")
            assert (scheme, len(commit), len(file.sha256)) == ("https:", 40, 64)
