"""Seeded ways to spoil a file."""

import io
import re
import zipfile

SCRAPS = [
    *["", " ", "\n", "\r", "\t", ",", ";", '"', "#", "-", ".", ":", "/", "\x00", "\ufeff", "<tr>"],
    *["0", "-1", "13", "31", "53", "366", "1900", "9999", "99999999", "1e308", "-1e18", "1" * 30],
    *["nan", "Jan", "Year", "Month", "Day", "Week", "Total", "m3/s", "cfs", "24:00", "99:99"],
    *["2003-02-30", "0001-01-01", "2999-12-31", "1000-01-01", "1/2/3", "²", "٣", "1965/66", "⟦"],
]


def spoil_text(text, random):
    lines = text.split("\n")
    lines = lines[: random.choice([2, 3, 5, 14, 20, 40, 90, 400])]
    for _ in range(random.choice([0, 1, 2, 5, 20])):
        at = random.randrange(len(lines))
        pieces = re.split(r"([,;\t ]+)", lines[at])
        where, way = random.randrange(len(pieces)), random.randrange(7)
        if way < 3:
            pieces[where] = random.choice(SCRAPS)
            lines[at] = "".join(pieces)
        elif way == 3:
            lines[at] = "".join(pieces[:where])
        elif way == 4:
            lines.insert(random.randrange(len(lines)), lines[at])
        elif way == 5:
            lines = lines[at:]
        elif pieces[where]:
            scrap = random.choice(SCRAPS)
            lines = [line.replace(pieces[where], scrap, 1) for line in lines]
    return "\n".join(lines)


def spoil_bytes(data, random):
    data = bytearray(data[: random.randrange(len(data))] if random.random() < 0.1 else data)
    for _ in range(random.choice([1, 3, 10, 50]) if data else 0):
        data[random.randrange(len(data))] = random.choice([0, 255, 127, random.randrange(256)])
    return bytes(data)


def spoil_archive(data, random):
    """Changes a few numbers, addresses or words inside one part of a zipped workbook."""
    spoilt = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(spoilt, "w") as new:
        (target,) = random.choices(old.namelist(), [part.file_size for part in old.infolist()])
        for name in old.namelist():
            pieces = re.split(rb'((?<=")[\w.:-]+(?=")|(?<=>)[^<>]+(?=<))', old.read(name))
            for _ in range(3 if name == target and len(pieces) > 1 else 0):
                scrap = random.choice([*SCRAPS, "XFD1048576", "ZZZZZZ9", "A0", "4294967295"])
                pieces[random.randrange(1, len(pieces), 2)] = scrap.encode()
            new.writestr(name, b"".join(pieces))
    return spoilt.getvalue()
