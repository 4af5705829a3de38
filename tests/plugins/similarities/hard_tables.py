"""Made-up tables of the kinds known to be hard. Each maker gives two records of one thing."""

import datetime
import random
import uuid

from a3cnp.roles import Items

MAKERS = {}


def maker(function):
    MAKERS[function.__name__] = function
    return function


def hard_table(kind, things=150, seed=0):
    """The items, in which 2k and 2k + 1 are the same thing."""
    rng = random.Random(seed)
    make, twins = MAKERS[kind](rng), {}
    while len(twins) < things:
        one, other = make()
        twins.setdefault(one[0], (one, other))
    return table([row for pair in twins.values() for row in pair])


def table(rows, columns=None, **more):
    rows = tuple((row,) if isinstance(row, str) else tuple(row) for row in rows)
    columns = columns or [f"c{at}" for at in range(len(rows[0]) if rows else 1)]
    return Items(tuple(map(str, range(len(rows)))), tuple(columns), rows, **more)


def word(rng):
    return "".join(rng.choice("bcdfgklmnprst") + rng.choice("aeiou") for _ in range(3))


def words(rng, count):
    return " ".join(word(rng) for _ in range(count))


def typo(rng, text):
    at = rng.randrange(len(text))
    return text[:at] + rng.choice("xyz") + text[at + 1 :]


def beside_names(rng, noise):
    """A mistyped name, and cells that have nothing to do with it."""

    def make():
        name = words(rng, 2)
        return (name, *noise()), (typo(rng, name), *noise())

    return make


def token(rng):
    return str(uuid.UUID(int=rng.getrandbits(128)))


@maker
def large_batches(rng):
    batches = [(token(rng), f"https://example.org/{token(rng)}") for _ in range(8)]
    return beside_names(rng, lambda: rng.choice(batches))


@maker
def small_batches(rng):
    batches = [(token(rng), token(rng), words(rng, 2), word(rng)) for _ in range(30)]
    return beside_names(rng, lambda: rng.choice(batches))


@maker
def batches_that_vary_by_row(rng):
    batches = [(token(rng), words(rng, 3), words(rng, 12), word(rng)) for _ in range(20)]

    def noise():
        id, file, note, user = rng.choice(batches)
        row = rng.randrange(1000)
        return id, f"{file}.csv#{row}", f"{note} {word(rng)}", f"{user} {row}", f"{id}/{row}"

    return beside_names(rng, noise)


@maker
def many_categories(rng):
    return beside_names(rng, lambda: [rng.choice("abcdefgh") * 3 + str(at) for at in range(25)])


@maker
def boilerplate_that_varies(rng):
    texts = [words(rng, 80) for _ in range(20)]
    return beside_names(rng, lambda: (f"{rng.choice(texts)} {word(rng)}",))


@maker
def boilerplate_in_the_same_cell(rng):
    texts = [words(rng, 25) for _ in range(10)]

    def make():
        name = words(rng, 2)
        return (f"{name} {rng.choice(texts)}",), (f"{name} {rng.choice(texts)}",)

    return make


@maker
def row_ids_and_times(rng):
    def noise():
        when = datetime.datetime(2020, 1, 1) + datetime.timedelta(seconds=rng.randrange(10**7))
        return token(rng), str(when), str(rng.randrange(10**6))

    return beside_names(rng, noise)


@maker
def placeholders(rng):
    fillers = ("Unknown", "n/a", "-", "keine Angabe", "000-000-0000", "no-reply@example.org")
    return beside_names(rng, lambda: rng.choices(fillers, k=5))


@maker
def initials(rng):
    def make():
        letters = rng.choices("ABCDEFGHIJKLMNOPRSTUVW", k=rng.randint(2, 4))
        return ("".join(letters) + " Ltd",), (rng.choice((" ", ".", ". ")).join(letters) + " Ltd",)

    return make


@maker
def short_chinese_names(rng):
    def make():
        name = "".join(rng.sample("华东海明金宝安达利通永兴隆和盛恒天中新美", 2))
        town, trade = rng.choice(("北京", "南京市", "武汉")), rng.choice(("食品", "机械", "物流"))
        return (f"{name}集团",), (f"{town}{name}{trade}股份有限公司",)

    return make


@maker
def short_korean_names(rng):
    def make():
        name = "".join(rng.sample("삼성현대한화동원신세계롯데금호태광", 2))
        return (name,), (rng.choice(("주식회사", "(주)")) + name + rng.choice(("전자", "건설")),)

    return make


@maker
def vowel_signs(rng):
    def make():
        name = "".join(letter + rng.choice("ािीुूेैो") for letter in "कमल")
        return (f"{name} शर्मा",), (f"श्री {name} शर्मा",)

    return make


@maker
def whole_measurements(rng):
    def make():
        sizes = [rng.uniform(1000, 90_000) for _ in range(3)]
        return tuple([f"{it * rng.uniform(0.995, 1.005):.0f}" for it in sizes] for _ in range(2))

    return make


@maker
def coordinates(rng):
    def make():
        place = rng.uniform(48, 49), rng.uniform(-1, 1)
        return tuple([f"{it + rng.gauss(0, 0.001):.5f}" for it in place] for _ in range(2))

    return make


@maker
def dates_in_many_forms(rng):
    def make():
        day = datetime.date(1950, 1, 1) + datetime.timedelta(rng.randrange(25_000))
        return (str(day),), (day.strftime(rng.choice(("%d/%m/%Y", "%d %b %Y", "%B %d, %Y"))),)

    return make


@maker
def swapped_cells(rng):
    def make():
        first, last = word(rng), word(rng)
        return (first, last), (last, typo(rng, first))

    return make
