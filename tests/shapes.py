"""Made-up tables of shapes that the public ones lack, on which active learning must work too."""

import random

_SYLLABLES = [start + vowel for start in "bcdfghklmnprstvz" for vowel in "aeiou"]


def _word(rng, syllables=3):
    return "".join(rng.choices(_SYLLABLES, k=syllables))


def _digits(rng, count):
    return "".join(rng.choices("0123456789", k=count))


def _mistyped(rng, text, chance=0.5):
    if rng.random() > chance:
        return text
    at = rng.randrange(len(text))
    return text[:at] + rng.choice(["", rng.choice("aeinrst")]) + text[at + 1 :]


def households(rng, size):
    """Relatives share all but a first name and a birth year, and people who move share little."""
    rows = []
    while len(rows) < size:
        last, street, phone = _word(rng), f"{rng.randint(1, 99)} {_word(rng)} Road", _digits(rng, 9)
        for _ in range(rng.randint(1, 4)):
            person, first, born = len(rows), _word(rng, 2), str(rng.randint(1940, 2010))
            rows.append((person, [first, last, street, phone, born]))
            if rng.random() < 0.3:
                moved = rng.random() < 0.4
                place = [f"7 {_word(rng)} Lane", _digits(rng, 9)] if moved else [street, phone]
                rows.append(
                    (person, [_mistyped(rng, first, 0.2), _mistyped(rng, last), *place, born])
                )
    return ["first", "last", "street", "phone", "born"], rows


def contacts(rng, size):
    """Sparse rows, which match by any one of an address, a number, or a name and a town."""
    rows, names, towns = [], [_word(rng, 2) for _ in range(80)], [_word(rng) for _ in range(30)]
    while len(rows) < size:
        name = " ".join(rng.sample(names, 2))
        cells = [name, f"{_word(rng, 4)}@example.org", _digits(rng, 10), rng.choice(towns)]
        person = len(rows)
        for _ in range(rng.choice([1, 1, 1, 2, 2, 3])):
            rows.append((person, [cell if rng.random() < 0.75 else "" for cell in cells]))
    return ["name", "email", "phone", "town"], rows


def variants(rng, size):
    """Products of one line differ only in a size or a colour, and copies in the words' order."""
    rows, brands = [], [_word(rng, 2) for _ in range(20)]
    while len(rows) < size:
        line = [rng.choice(brands), _word(rng), _word(rng, 2)]
        for amount in rng.sample([16, 32, 64, 128, 256], rng.randint(1, 3)):
            for colour in rng.sample(["red", "black", "white", "blue"], rng.randint(1, 2)):
                product, price = len(rows), amount * rng.uniform(1, 2)
                for _ in range(rng.choice([1, 2, 2, 3])):
                    extra = rng.sample(["new", "sale", "boxed", "original"], rng.randint(0, 2))
                    words = [*line, f"{amount}{rng.choice(['GB', ' GB'])}", colour, *extra]
                    title = " ".join(rng.sample(words, len(words)))
                    rows.append((product, [title, f"{price * rng.uniform(0.9, 1.1):.2f}"]))
    return ["title", "price"], rows


def payees(rng, size):
    """Bank statements: a few payees have hundreds of lines, and most have one."""
    rows, towns = [], [_word(rng) for _ in range(15)]
    for payee in range(size):
        name = f"{_word(rng)} {_word(rng, 2)}"
        for _ in range(max(1, size // (8 * (payee + 1)))):
            kind = rng.choice(["CARD", "DEBIT", "ONLINE PAYMENT"])
            text = (
                f"{kind} {name[: rng.randint(7, 12)].upper()} {_digits(rng, 5)} {rng.choice(towns)}"
            )
            rows.append((payee, [text, f"{rng.lognormvariate(3, 1):.2f}"]))
    return ["text", "amount"], rows[:size]


def placeholders(rng, size):
    """A fifth of the customers were entered under one made-up name, and others were copied."""
    rows = [(person, ["Walk-in customer", "Main shop"]) for person in range(size // 5)]
    while len(rows) < size:
        person, name, town = len(rows), f"{_word(rng, 2)} {_word(rng)}", _word(rng)
        copies = rng.choice([1, 1, 2, 3])
        rows += [(person, [_mistyped(rng, name, 0.3), town]) for _ in range(copies)]
    return ["name", "town"], rows


def unique(rng, size):
    """No duplicates at all."""
    return ["name", "town"], [
        (it, [f"{_word(rng, 2)} {_word(rng)}", _word(rng, 2)]) for it in range(size)
    ]


SHAPES = {it.__name__: it for it in (households, contacts, variants, payees, placeholders, unique)}


def table(shape, size, seed=0):
    """The columns, the rows in a random order, and each row's true cluster."""
    rng = random.Random(seed)
    columns, rows = SHAPES[shape](rng, size)
    rng.shuffle(rows)
    return columns, [cells for _, cells in rows], [cluster for cluster, _ in rows]
