"""The journal's tables, and the migration from each earlier format.

`questions` is the record of what was paid for. `versions`, `stages`, `candidates`, `costs`, `pins`
and `corrections` only grow, so nothing that was once in force is lost.
"""

import json
import sqlite3
from typing import Any

import numpy as np

VERSION = 2
APPLICATION_ID = int.from_bytes(b"A3CN")

_SINCE_1 = (
    """CREATE TABLE questions (number INTEGER PRIMARY KEY, left_item INTEGER NOT NULL,
        right_item INTEGER NOT NULL, fate INTEGER NOT NULL, judge TEXT)""",
    "CREATE TABLE dropped_judges (judge TEXT PRIMARY KEY)",
    "CREATE TABLE oracle_state (key TEXT PRIMARY KEY, json TEXT NOT NULL)",
    f"PRAGMA application_id = {APPLICATION_ID}",
)
_SINCE_2 = (
    "CREATE TABLE facts (key TEXT PRIMARY KEY, json TEXT NOT NULL)",
    "CREATE TABLE versions (number INTEGER PRIMARY KEY, json TEXT NOT NULL)",
    "CREATE TABLE stages (number INTEGER PRIMARY KEY, json TEXT NOT NULL)",
    # The pairs are little-endian int32 keys, and the scores little-endian doubles.
    """CREATE TABLE candidates (number INTEGER PRIMARY KEY, setting TEXT NOT NULL,
        left_items BLOB NOT NULL, right_items BLOB NOT NULL, scores BLOB)""",
    "CREATE TABLE marks (question INTEGER NOT NULL, mark TEXT NOT NULL, UNIQUE (question, mark))",
    "CREATE TABLE costs (question INTEGER, amount REAL NOT NULL)",
    """CREATE TABLE corrections (question INTEGER NOT NULL, old_fate INTEGER NOT NULL,
        old_judge TEXT, relied_on INTEGER NOT NULL)""",
    """CREATE TABLE pins (left_entity INTEGER NOT NULL, right_entity INTEGER NOT NULL,
        same INTEGER NOT NULL, from_file INTEGER NOT NULL, holds INTEGER NOT NULL)""",
    "PRAGMA user_version = 2",
)


def create(db: sqlite3.Connection) -> None:
    for statement in (*_SINCE_1, *_SINCE_2):
        db.execute(statement)


def migrate(db: sqlite3.Connection) -> None:
    """From format 1, inside the caller's transaction, so that a kill leaves the old format whole.

    Its one table becomes the first version, so its questions stay as they are. This spells out
    format 2, and uses none of today's records, which later formats will change.
    """
    origin = json.loads(db.execute("SELECT json FROM origin").fetchone()[0])
    stages = [json.loads(text) for [text] in db.execute("SELECT json FROM stages ORDER BY first")]
    for statement in ("DROP TABLE origin", "DROP TABLE stages", *_SINCE_2):
        db.execute(statement)

    keys = list(range(len(origin["names"])))
    version = {it: origin[it] for it in ("names", "columns", "rows", "images", "image_marks")}
    version |= {"keys": keys, "entities": keys}
    db.execute("INSERT INTO versions VALUES (0, ?)", [json.dumps(version)])
    facts = {
        "origin": {it: origin[it] for it in ("seed", "unsure", "caveats", "notes")}
        | {"cells_as_stored": True},
        "truth": origin["truth"],
    }
    db.executemany(
        "INSERT INTO facts VALUES (?, ?)", [(k, json.dumps(v)) for k, v in facts.items()]
    )

    numbers: dict[str, int] = {}
    for number, stage in enumerate(stages):
        if pairs := stage.pop("pairs"):
            digest = stage["premises"]["candidates"]
            if digest not in numbers:
                numbers[digest] = len(numbers)
                _insert_candidates(db, numbers[digest], pairs, origin["oracle"]["name"])
            stage["premises"]["candidates"] = numbers[digest]
        stage |= {
            "opened_at": stage["first"],
            "proven": stage["strategy"]["stopping"]["name"] != "confidence",
            "oracle": origin["oracle"],
            "simulated": origin["oracle"]["name"] in ("bernoulli", "recorded", "replay"),
            "judges": origin["judges"],
            "inputs": [0, 0],
        }
        db.execute("INSERT INTO stages VALUES (?, ?)", [number, json.dumps(stage)])


def _insert_candidates(db: sqlite3.Connection, number: int, pairs: Any, oracle: str) -> None:
    # Format 1 has no setting. Under the oracle "recorded", pairs without scores may be the log's.
    setting = {"unknown": True, "chosen": oracle != "recorded" or pairs["score"] is not None}
    left, right = (np.array(pairs[side], dtype="<i4").tobytes() for side in ("left", "right"))
    scores = None if pairs["score"] is None else np.array(pairs["score"], dtype="<f8").tobytes()
    row = [number, json.dumps(setting), left, right, scores]
    db.execute("INSERT INTO candidates VALUES (?, ?, ?, ?, ?)", row)
