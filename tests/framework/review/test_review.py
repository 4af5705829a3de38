"""`a3cnp review`, from its requests to the files and to later runs."""

import json
import signal
from pathlib import Path
from shutil import copytree

import httpx

import a3cnp
from a3cnp.running.corrections import Corrections
from tests.browser import PATIENCE, until
from tests.framework.review.harness import FOUND, launched, numbers, published, reviewing, run
from tests.support import refusal, simulation

RIGHT = "a1 a2 | b1 b2 b3 | c1 c2 | d1"


def test_the_files_follow_and_a_later_run_keeps_the_corrections(tmp_path):
    before = numbers(out := run(tmp_path))
    assert published(out) == FOUND
    with reviewing(out) as reviewer:
        assert reviewer.correct("split", "d1").json()["done"].startswith("Split d1 off cluster")
        reviewer.correct("merge", "a1", "a2")
        until(lambda: reviewer.get("state")["files"] == "current")
        assert published(out) == RIGHT
        assert all(numbers(out)[it] == before[it] for it in ("b1", "c1"))
        assert str(reviewer.cluster("d1")["number"]) == numbers(out)["d1"]
    assert published(run(tmp_path)) == RIGHT


def test_the_least_certain_come_first_and_the_checked_last_also_next_time(tmp_path):
    with reviewing(out := run(tmp_path)) as reviewer:
        first, *rest = queue = reviewer.queue()
        assert queue == sorted(queue, key=lambda it: it["confidence"])
        assert reviewer.queue(f"#{rest[0]['number']}")[0]["number"] == rest[0]["number"]
        reviewer.correct("confirm", first["sample"]["id"])
    with reviewing(out) as reviewer:
        *rest, last = reviewer.queue()
        assert (last["number"], last["checked"]) == (first["number"], True)
        assert not any(it["checked"] for it in rest)


def test_undo_gives_back_the_clusters_and_their_numbers(tmp_path):
    before = numbers(out := run(tmp_path))
    with reviewing(out) as reviewer:
        reviewer.correct("confirm", "b1")
        reviewer.correct("move", "b1 b3", "a2", replace=True)
        reviewer.correct("merge", "c1", "a1")
        assert [reviewer.correct("undo").status_code for _ in range(4)] == [200, 200, 200, 409]
        assert reviewer.get("state")["checked"] == 0
    assert numbers(out) == before


def test_an_earlier_correction_is_replaced_only_knowingly_and_a_file_of_pins_never(tmp_path):
    (tmp_path / "pins.csv").write_text("left,right,answer\nb1,b2,same\n")
    with reviewing(out := run(tmp_path, pins=tmp_path / "pins.csv")) as reviewer:
        refused = reviewer.correct("split", "b1", replace=True)
        assert refused.status_code == 409
        assert "b1 and b2 are the same" in refused.json()["error"]

        reviewer.correct("confirm", "c1")
        refused = reviewer.correct("split", "d1")
        [pin] = refused.json()["overruled"]
        assert (pin["left"]["id"], pin["right"]["id"], pin["same"]) == ("c1", "d1", True)
        assert reviewer.cluster("d1")["size"] == 3
        assert reviewer.correct("split", "d1", replace=True).status_code == 200
    assert published(out) == "a1 | a2 | b1 b2 b3 | c1 c2 | d1"


def test_a_cluster_can_be_taken_apart_and_a_later_run_leaves_it_so(tmp_path):
    with reviewing(run(tmp_path)) as reviewer:
        assert reviewer.correct("isolate", "b1 b2 b3").status_code == 200
    assert published(run(tmp_path)) == "a1 | a2 | b1 | b2 | b3 | c1 c2 d1"


def test_a_certificate_lapses_with_a_correction_and_returns_with_its_undoing(tmp_path):
    def status(reviewer):
        until(lambda: reviewer.get("state")["files"] == "current")
        return json.loads((tmp_path / "result.json").read_text())["status"]

    a3cnp.run(simulation([2, 2], 0.99, 0.01), out=tmp_path)
    with reviewing(tmp_path) as reviewer:
        reviewer.correct("confirm", "1")
        assert reviewer.get("state")["certified"]
        reviewer.correct("split", "3")
        assert status(reviewer) == "confident"
        reviewer.correct("undo")
        assert status(reviewer) == "certified"


def test_bad_requests_change_nothing(tmp_path):
    with reviewing(run(tmp_path)) as reviewer:
        correct, http = reviewer.correct, reviewer.http
        replies = {
            400: [
                correct("split", "b1 b2 b3"),
                correct("split", "b1 c1"),
                correct("split", "b1", items=[]),
                correct("merge", "b1", "b2"),
                http.get("/api/clusters?start=-1"),
            ],
            401: [http.get("/api/clusters", headers={"Authorization": ""})],
            403: [http.get("/api/clusters", headers={"Authorization": "Bearer guess"})],
            404: [
                *(correct("confirm", item=item) for item in (-1, 8, "0", True, None)),
                correct("move", "b1"),
                correct("delete"),
                http.get(reviewer.link[:-1]),
            ],
            409: [correct("split", "d1", version=7)],
            413: [correct("split", items=[0] * 9000)],
        }
        for status, group in replies.items():
            assert [reply.status_code for reply in group] == [status] * len(group)
        assert reviewer.get("state")["version"] == 0
        assert httpx.URL(reviewer.link).host == "127.0.0.1"
        assert "default-src 'none'" in http.get(reviewer.link).headers["content-security-policy"]


def test_requests_are_limited(tmp_path, monkeypatch):
    monkeypatch.setattr("a3cnp.web.rates.monotonic", lambda: 0)
    with reviewing(run(tmp_path)) as reviewer:
        statuses = [reviewer.http.get("/api/state").status_code for _ in range(101)]
    assert statuses == [200] * 100 + [429]


def test_a_correction_that_cannot_be_journalled_is_not_acknowledged(tmp_path, monkeypatch):
    def full(*_):
        raise OSError("The disk is full.")

    with reviewing(run(tmp_path)) as reviewer:
        with monkeypatch.context() as patch:
            patch.setattr(Corrections, "apply", full)
            assert reviewer.correct("split", "d1").status_code == 503
        assert (reviewer.cluster("d1")["size"], reviewer.get("state")["undoable"]) == (3, False)
        assert reviewer.correct("split", "d1").status_code == 200


def test_a_kill_loses_no_correction_and_ctrl_c_leaves_the_files_up_to_date(tmp_path):
    with launched(out := run(tmp_path)) as (process, reviewer):
        assert reviewer.correct("split", "d1").status_code == 200
        process.kill()
    with launched(out) as (process, reviewer):
        until(lambda: "c1 c2 | d1" in published(out))
        assert str(out) in refusal("review", out)
        reviewer.correct("merge", "a1", "a2")
        process.send_signal(signal.SIGINT)
        _, messages = process.communicate(timeout=PATIENCE)
    assert (process.returncode, published(out)) == (0, RIGHT)
    assert "Warning" not in messages
    secret = reviewer.link.rpartition("/")[2].encode()
    assert not any(secret in file.read_bytes() for file in out.iterdir() if file.is_file())


def test_a_folder_of_the_first_release_can_be_reviewed(tmp_path):
    copytree(Path(__file__).parents[1] / "journal" / "samples", tmp_path, dirs_exist_ok=True)
    with reviewing(tmp_path / "format-1") as reviewer:
        one, other, *_ = (it["sample"]["id"] for it in reviewer.queue())
        assert reviewer.correct("merge", one, other).status_code == 200
    assert numbers(tmp_path / "format-1")[one] == numbers(tmp_path / "format-1")[other]


def test_a_folder_without_a_run_is_refused(tmp_path):
    assert str(tmp_path) in refusal("review", tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_the_clusters_that_a_correction_changed_are_marked_also_next_time(tmp_path):
    with reviewing(out := run(tmp_path)) as reviewer:
        reviewer.correct("move", "d1", "a1")
    with reviewing(out) as reviewer:
        marked = [it for it in ("a1", "a2", "b1", "c1") if reviewer.cluster(it)["corrected"]]
        assert marked == ["a1", "c1"]
