import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from PIL import Image

from tests.support import COMMAND, invoke, printed, refusal

EXAMPLE = Path(__file__).parents[3] / "examples" / "dedupe"
# With no budget, a panel ends as soon as it has started.
AT_ONCE = ["--set=oracle.port=0", "--set=budget=0", "--set=oracle.linger_seconds=0"]


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLE / "shops.csv", tmp_path)


def test_a_table_gets_a_configuration_that_runs():
    result = invoke("init", "shops.csv")
    assert result.stdout == Path("shops.toml").read_text()
    written = tomllib.loads(result.stdout)
    assert written["items"] == {"file": "shops.csv", "id": "id"}
    assert (written["strategy"]["preset"], written["oracle"]["name"]) == (
        "active-learning",
        "panel",
    )
    assert sum(map(len, printed("run", "shops.toml", *AT_ONCE)["clusters"])) == 40


def test_a_folder_of_images_gets_one_too():
    folder = Path('my "photos" é')
    folder.mkdir()
    for name in "ab":
        Image.new("RGB", (4, 4)).save(folder / f"{name}.png")
    Path("jobs").mkdir()
    written = tomllib.loads(invoke("init", folder, "--out", "jobs/a.toml").stdout)
    assert written["items"] == {"folder": f"../{folder}"}
    assert sum(map(len, printed("run", "jobs/a.toml", *AT_ONCE)["clusters"])) == 2


def test_the_settings_in_comments_work_once_uncommented():
    lines = invoke("init", "shops.csv").stdout.splitlines()
    kept = [line.removeprefix("# ") if " = " in line else line for line in lines]
    Path("all.toml").write_text("\n".join(kept))
    assert tomllib.loads("\n".join(kept))["oracle"]["hide"] == ["phone"]
    assert printed("run", "all.toml", *AT_ONCE, "--set=oracle.host=127.0.0.1")["answers"] == 0


def test_nothing_is_overwritten():
    Path("shops.toml").write_text("mine")
    assert "shops.toml exists already" in refusal("init", "shops.csv")
    assert Path("shops.toml").read_text() == "mine"


def test_the_output_may_be_redirected_to_the_same_file():
    with Path("shops.toml").open("w") as file:
        subprocess.run([*COMMAND, "init", "shops.csv"], stdout=file, check=True)
    assert tomllib.loads(Path("shops.toml").read_text())["items"]["file"] == "shops.csv"


@pytest.mark.parametrize(
    ("text", "words"), [("id\na\nb\n", "no column but its ids"), ("id,x\na,1\na,2\n", "repeated")]
)
def test_a_table_that_could_not_run_gets_no_configuration(text, words):
    Path("bad.csv").write_text(text)
    assert words in refusal("init", "bad.csv")
    assert not Path("bad.toml").exists()


def test_the_example_finds_its_duplicates_by_asking_and_by_replay():
    config, truth = EXAMPLE / "simulated.toml", EXAMPLE / "truth.csv"
    assert printed("run", config)["scores"]["f1"] > 0.9
    replayed = printed("replay", EXAMPLE / "answers.csv", "--config", config, "--truth", truth)
    assert replayed["scores"]["f1"] > 0.9


def test_several_tables_are_linked():
    Path("web.csv").write_text("sku,Name\nw1,Two Owls\n")
    written = tomllib.loads(invoke("init", "shops.csv", "web.csv").stdout)["items"]
    assert (written["file"], written["id"]) == (["shops.csv", "web.csv"], ["id", "sku"])
    assert any("web:w1" in it for it in printed("run", "shops-web.toml", *AT_ONCE)["clusters"])


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (b"k1,Owl\nk2,Kite\n", "--no-header"),
        ("id,name\n1,田中\n2,高橋\n".encode("shift_jis"), "--encoding shift_jis"),
        (b'id\tname\n1\t"Owl\n2\tRod 6"\n', "--no-quotes"),
    ],
)
def test_the_flag_that_a_refusal_names_gives_a_configuration_that_runs(content, flags):
    Path("odd.csv").write_bytes(content)
    assert flags in refusal("init", "odd.csv")
    invoke("init", "odd.csv", *flags.split())
    assert sum(map(len, printed("run", "odd.toml", *AT_ONCE)["clusters"])) == 2
