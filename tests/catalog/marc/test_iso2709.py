import io
import random

import pymarc
import pytest

from catalog.marc import iso2709, marc8
from catalog.marc.record import Field, Marc

LEADER = "00000nam a2200000 a 4500"


def book(number, title="Tides"):
    return Marc(
        LEADER,
        [Field("001", str(number)), Field.of("245", "10", ("a", title)), Field("500", "  \x1faA note")],
    )


def raw(number=1, title="Tides"):
    return iso2709.write(book(number, title))


def with_title_bytes(title, claim=b" "):
    data = raw(title="x" * len(title)).replace(b"x" * len(title), title)
    return data[:9] + claim + data[10:]


def title_of(entry):
    return entry.marc.get("245")[0].text()


def test_pymarc_reads_what_is_written():
    [record] = pymarc.MARCReader(raw(7, "Öl und 水"))
    assert (record["001"].data, record["245"]["a"]) == ("7", "Öl und 水")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"00010" + data[5:],
        lambda data: b"     " + data[5:],
        lambda data: data[:12] + b"00099" + data[17:],
        lambda data: data[:27] + b"0009" + data[31:],
        lambda data: data[:39] + b"xxxxxxxxx" + data[48:],
        lambda data: data[:-1],
        lambda data: data[:-2] + b"\x1d",
        lambda data: data[:22] + data[24:],
        lambda data: data[:30] + b"\r\n" + data[30:],
        lambda data: b"\xef\xbb\xbf" + data + b"\r\n",
        lambda data: (
            data.replace(b"Tides\x1e", b"Tide\x1e\x1e").replace(b"Tide\x1e\x1e", b"Tides\x1e") + b"\x00" * 9
        ),
    ],
)
def test_wrong_lengths_and_terminators_are_mended(entries, damage):
    found = entries(raw(1) + damage(raw(2)) + raw(3))
    assert [entry.text for entry in found] == [book(n).to_text() for n in (1, 2, 3)]


def test_lengths_counted_in_characters_are_mended_and_reported(entries):
    [entry] = entries(raw(title="Cafe").replace(b"Cafe", "Café".encode()))
    assert title_of(entry) == "Café"
    assert "the lengths in its directory were wrong" in entry.repairs


def test_fields_stored_out_of_order_follow_the_directory(entries):
    data = raw()
    [entry] = entries(data[:36] + data[48:60] + data[36:48] + data[60:])
    assert entry.marc.fields == [book(1).fields[index] for index in (0, 2, 1)]


def test_a_record_terminator_inside_a_field_does_not_end_the_record(entries):
    found = entries(raw(1, "Ti\x1ddes") + raw(2))
    assert [title_of(entry) for entry in found] == ["Tides", "Tides"]


@pytest.mark.parametrize("cut", [4, 12, 30, 50])
def test_a_record_cut_short_is_reported_by_position_and_the_rest_are_read(entries, cut):
    found = entries(raw(1) + raw(2)[:-cut] + raw(3))
    assert [bool(entry.problem) for entry in found] == [False, True, False]
    assert found[1].place == f"record 2 (byte {len(raw(1))})"


def test_a_record_too_long_for_the_format_is_written_whole_and_read_back(entries):
    long = book(1, "word " * 3000)
    long.fields += [Field.of("505", "0 ", ("a", f"{n} " * 4000)) for n in range(20)]
    assert iso2709.misfit(long) and not iso2709.misfit(book(1))
    assert [entry.marc for entry in entries(iso2709.write(long) + raw(2))] == [long, book(2)]


def test_any_damage_spoils_at_most_its_own_record():
    chance = random.Random(1)
    for _ in range(1500):
        data = bytearray(raw(2, "Café"))
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(data))
            data[at : at + chance.randint(0, 3)] = chance.choices(b"\x1b\x1d\x1e\x1f\xe2\xff\x00 09a", k=2)
        found = list(iso2709.read(io.BytesIO(raw(1) + data + raw(3))))
        assert (found[0].marc, found[-1].marc) == (book(1), book(3))


@pytest.mark.parametrize(
    ("data", "claim", "title", "repair"),
    [
        (b"Caf\xe2e", b" ", "Café", ""),
        (b"Caf\xe2e", b"a", "Café", "it was in MARC-8"),
        (b"a\xe4no a\xe2 los ni\xe4nos", b" ", "año a \u0301los niños", ""),
        (b"Gi\xe2von", b" ", "Giv́on", ""),
        ("Café".encode(), b" ", "Café", "it was in UTF-8"),
        ("Cafe\u0301".encode(), b"a", "Café", ""),
        ("Société française".encode("cp1252"), b" ", "Société française", "cp1252"),
        ("Müller".encode("cp1252"), b"a", "Müller", "cp1252"),
        (
            "Война и мир, роман в четырёх томах".encode("cp1251"),
            b" ",
            "Война и мир, роман в четырёх томах",
            "cp1251",
        ),
        ("Война и мир".encode() + b"\xff", b"a", "Война и мир\ufffd", "not text"),
        (b"\x1b(NMIR\x1b(B", b"a", "мир", "it was in MARC-8"),
    ],
)
def test_the_encoding_is_found_from_the_bytes(entries, data, claim, title, repair):
    [entry] = entries(with_title_bytes(data, claim))
    assert title_of(entry) == title
    assert repair in " ".join(entry.repairs) if repair else not entry.repairs


def test_a_record_that_could_be_either_goes_the_way_of_its_file(entries):
    titles = ["Société française à Paris", "Métro"]
    found = entries(b"".join(with_title_bytes(title.encode("cp1252")) for title in titles))
    assert list(map(title_of, found)) == titles


def test_a_stated_encoding_settles_what_is_not_utf8(entries):
    assert title_of(entries(with_title_bytes("Métro".encode("cp1252")), "cp1252")[0]) == "Métro"


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"Vi\xf2\xe3et", "Vie\u0323\u0302t"),
        (b"H\x1bb2\x1bsO", "H₂O"),
        (b"\x1b(2ylem\x1b(B", "שלום"),
        (b"\x1b)2\xf9\xec\xe5\xed\x1b)!E \xa1", "שלום Ł"),
        (b"\x1b$1!0d !04\x1b(B.", "人 中."),
        (b"\x1b(NMIR\x1fbMIR\x1b(B", "мир\x1fbмир"),
        (b"\x88The \x89End", "\x98The \x9cEnd"),
        (b"a &#x2014; b &#x001F;", "a — b &#x001F;"),
    ],
)
def test_marc8(data, text):
    assert marc8.decode_field(data) == text


def test_a_mark_over_two_letters_is_the_same_in_marc8_and_unicode(entries):
    assert title_of(entries(with_title_bytes(b"\xebt\xecsar"))[0]) == "t\u0361sar"


@pytest.mark.parametrize(
    ("field", "mended"),
    [
        (Field("500", "\x1faNote"), Field("500", "  \x1faNote")),
        (Field("500", "1 Bare text"), Field("500", "1 \x1faBare text")),
        (Field("500", "  \x1faA\x00B\tC\x1f\x1fbD"), Field("500", "  \x1faAB C\x1fbD")),
        (Field("500", "  \x1faA\x1f¿B"), Field("500", "  \x1faA ¿B")),
        (Field("880", "  \x1f6500-01\x1fשם"), Field("880", "  \x1f6500-01\x1faשם")),
        (Field("005", "  \x1fa2020"), Field("005", "2020")),
        (Field("5 0", "  \x1faNote"), Field("BAD", "  \x1faNote")),
    ],
)
def test_a_faulty_field_is_mended_and_reported(entries, field, mended):
    [entry] = entries(iso2709.write(Marc(LEADER, [*book(1).fields, field])))
    assert entry.marc.fields[-1] == mended
    assert entry.repairs


def test_a_damaged_tag_is_the_title_when_the_record_has_no_other(entries):
    [entry] = entries(raw().replace(b"245", b"24 "))
    assert entry.marc == book(1)
