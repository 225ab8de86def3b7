from ipaddress import IPv4Address, ip_network

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adam.access import ip


@pytest.mark.parametrize(
    ("patterns", "inside", "outside"),
    [
        ("235.125.*.*", "235.125.0.9", "235.126.0.9"),
        ("235.125.*", "235.125.255.255", "235.12.5.1"),
        ("10.*.3.*", "10.200.3.1", "10.200.4.3"),
        ("010.001.002.003", "10.1.2.3", "8.1.2.3"),
        ("10.0.0.1", "10.0.0.1", "10.0.0.10"),
        ("10.0.0.0/20", "10.0.15.255", "10.0.16.0"),
        ("10.0.0.5-10.0.0.90", "10.0.0.90", "10.0.0.91"),
        ("10.0.0.5 – 10.0.0.90", "10.0.0.5", "10.0.0.4"),
        ("10.0.3-7.*", "10.0.7.1", "10.0.8.1"),
        ("1.1.1.1,2.2.2.2;\n3.3.3.3", "3.3.3.3", "4.4.4.4"),
        ("2001:db8::/32", "2001:DB8:1::5", "2001:db9::1"),
        ("2001:db8:*", "2001:db8::5", "32.1.13.184"),
        ("10.*", "::ffff:10.1.2.3", "::a01:203"),
        ("*.*.*.*", "9.9.9.9", "::1"),
        ("nonsense 10.*", "10.0.0.1", "11.0.0.1"),
    ],
)
def test_pattern_matches_its_addresses_only(patterns, inside, outside):
    assert ip.matches(patterns, ip.parse_address(inside))
    assert not ip.matches(patterns, ip.parse_address(outside))


@pytest.mark.parametrize(
    "pattern",
    [
        "10.0.0",
        "10.0.0.256",
        "10.1*.0.0",
        "10.0.0.9-10.0.0.1",
        "10.0.0.0/33",
        "campus",
        ",",
        "1.2.3.4.5",
        "١.1.1.1",
    ],
)
def test_malformed_pattern_is_named_and_matches_nobody(pattern):
    assert ip.malformed(pattern) == [pattern]
    assert ip.understood(pattern) == ()


def test_unknown_address_matches_nothing():
    assert not ip.matches("*", None)


@given(st.ip_addresses(v=4), st.integers(0, 32), st.integers(0, 32), st.integers(0, 2**32 - 1))
def test_cidr_agrees_with_the_standard_library(start, length, shared_bits, noise):
    address = IPv4Address(int(start) ^ (noise >> shared_bits))
    assert ip.matches(f"{start}/{length}", address) == (address in ip_network((start, length), False))


@given(st.text("0123456789.*-/: af,"))
def test_every_pattern_is_understood_or_reported(text):
    assert len(ip.understood(text)) + len(ip.malformed(text)) == len(ip.split_patterns(text))


@pytest.mark.parametrize(
    ("peer", "header", "client"),
    [
        ("8.8.8.8", "10.0.0.1", "8.8.8.8"),
        ("127.0.0.1", "10.0.0.1, 8.8.8.8", "8.8.8.8"),
        ("127.0.0.1", "10.0.0.1, 8.8.8.8, 127.0.0.2", "8.8.8.8"),
        ("127.0.0.1", "8.8.8.8:4711", "8.8.8.8"),
        ("::ffff:127.0.0.1", "[2001:db8::1]:80", "2001:db8::1"),
        ("127.0.0.1", "10.0.0.1, unknown", "None"),
        ("127.0.0.1", "", "127.0.0.1"),
    ],
)
def test_forwarded_for_counts_from_proxies_only_and_from_the_right(peer, header, client):
    assert str(ip.client_address(peer, header, [ip_network("127.0.0.0/8")])) == client
