"""Made-up people with typing errors: python -m tests.people COUNT FOLDER

Names and towns follow Zipf's law, as real ones do, so many strangers share a name; and some people
share a household. About a third of the people are entered more than once.
"""

import csv
import datetime
import itertools
import random
import string
import sys
from pathlib import Path

COLUMNS = ("first_name", "last_name", "born", "street", "town")
_SYLLABLES = [a + b + c for a in "bcdfghklmnprstvwz" for b in "aeiou" for c in ("", "l", "n", "r")]


def people(count, seed=0):
    """`count` records in random order, and the number of the person that each is of."""
    rng = random.Random(seed)
    first, last, street, town = (_names(rng, size) for size in (2000, 30_000, 5000, 1000))
    entries, person = [], None
    for number in itertools.count():
        born = datetime.date(1930, 1, 1) + datetime.timedelta(rng.randrange(28_000))
        if person and rng.random() < 0.1:
            person = (first(), person[1], str(born), *person[3:])
        else:
            address = f"{rng.randint(1, 200)} {street()} {rng.choice(('Road', 'Street', 'Lane'))}"
            person = (first(), last(), str(born), address, town())
        [again] = rng.choices(range(4), (70, 22, 6, 2))
        entries += [(person, number), *((_retyped(rng, person), number) for _ in range(again))]
        if len(entries) >= count:
            break
    entries = rng.sample(entries[:count], count)
    return [record for record, _ in entries], [number for _, number in entries]


def _names(rng, size):
    names = ["".join(rng.choices(_SYLLABLES, k=rng.randint(2, 3))).title() for _ in range(size)]
    weights = list(itertools.accumulate(1 / (rank + 10) for rank in range(size)))
    return lambda: rng.choices(names, cum_weights=weights)[0]


def _retyped(rng, person):
    """The record with a typing error in one or two cells, and now and then an empty one."""
    cells = list(person)
    for at in rng.sample(range(len(cells)), rng.randint(1, 2)):
        cells[at] = _mistyped(rng, cells[at])
    if rng.random() < 0.1:
        cells[rng.randrange(len(cells))] = ""
    return tuple(cells)


def _mistyped(rng, text):
    at = rng.choice([at for at, letter in enumerate(text) if letter.isalnum()])
    if text[at].isdigit():
        return text[:at] + rng.choice(string.digits) + text[at + 1 :]
    letter, pair = rng.choice(string.ascii_lowercase), text[at : at + 2]
    wrong = rng.choice((letter + pair[1:], letter + pair, pair[1:], pair[::-1]))
    return text[:at] + wrong + text[at + 2 :]


def write_people(folder, count, seed=0):
    """Write records.csv and truth.csv."""
    records, truth = people(count, seed)
    folder.mkdir(parents=True, exist_ok=True)
    tables = {"records": (COLUMNS, records), "truth": (("cluster",), zip(truth))}
    for name, (header, rows) in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            numbered = ((number, *row) for number, row in enumerate(rows))
            csv.writer(file).writerows(itertools.chain([("id", *header)], numbered))


if __name__ == "__main__":
    write_people(Path(sys.argv[2]), int(sys.argv[1]))
