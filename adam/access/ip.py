"""Reads IP patterns and matches addresses against them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network

# version: (separator, number of parts, bits in a part, base, a part's spelling)
PARTS = {
    4: (".", 4, 8, 10, re.compile(r"[0-9]{1,3}")),
    6: (":", 8, 16, 16, re.compile(r"[0-9a-f]{1,4}", re.I)),
}


@dataclass(frozen=True)
class Pattern:
    """Matches when each (shift, mask, lowest, highest) holds for the address's bits."""

    version: int
    spans: tuple[tuple[int, int, int, int], ...]

    def matches(self, address: Address) -> bool:
        bits = int(address)
        return address.version == self.version and all(
            low <= (bits >> shift) & mask <= high for shift, mask, low, high in self.spans
        )


@lru_cache(4096)
def parse_address(text: str) -> Address | None:
    """Read one address. Leading zeros are decimal, and an IPv4-mapped address is its IPv4 one."""
    text = text.strip()
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,3}){3}", text):
        text = ".".join(str(int(part)) for part in text.split("."))
    try:
        return unmapped(ip_address(text.partition("%")[0] if ":" in text else text))
    except ValueError:
        return None


def unmapped(address: Address) -> Address:
    return getattr(address, "ipv4_mapped", None) or address


def split_patterns(text: str) -> list[str]:
    """Text that holds only separators is one malformed pattern, so that it cannot pass for no restriction."""
    joined = re.sub(r"(?<=\w)[ \t]*[-–—][ \t]*(?=\w)", "-", text)
    return list(dict.fromkeys(re.findall(r"[^\s,;]+", joined))) or text.split()[:1]


def between(first: Address | None, last: Address | None) -> Pattern | None:
    if first is None or last is None or first.version != last.version or int(first) > int(last):
        return None
    return Pattern(first.version, ((0, -1, int(first), int(last)),))


def by_parts(text: str) -> Pattern | None:
    version = 6 if ":" in text else 4
    separator, count, bits, base, spelling = PARTS[version]
    parts, mask = text.split(separator), 2**bits - 1
    if len(parts) > count or (len(parts) < count and parts[-1] != "*"):
        return None
    spans = []
    for position, part in enumerate(parts, 1):
        if part != "*":
            ends = part.split("-")
            if len(ends) > 2 or not all(map(spelling.fullmatch, ends)):
                return None
            low, high = int(ends[0], base), int(ends[-1], base)
            if not low <= high <= mask:
                return None
            spans.append((bits * (count - position), mask, low, high))
    return Pattern(version, tuple(spans))


def parse_pattern(text: str) -> Pattern | None:
    if "/" in text:
        start, _, length = text.partition("/")
        if not re.fullmatch("[0-9]{1,3}", length):
            return None
        try:
            network = ip_network((start if ":" in start else str(parse_address(start)), int(length)), False)
        except ValueError:
            return None
        return between(unmapped(network[0]), unmapped(network[-1]))
    first, dash, last = text.partition("-")
    return between(parse_address(first), parse_address(last if dash else first)) or by_parts(text)


@lru_cache(4096)
def understood(text: str) -> tuple[Pattern, ...]:
    return tuple(filter(None, map(parse_pattern, split_patterns(text))))


def malformed(text: str) -> list[str]:
    return [pattern for pattern in split_patterns(text) if parse_pattern(pattern) is None]


def matches(text: str, address: Address | None) -> bool:
    """A malformed pattern matches nobody, and an unknown address matches nothing."""
    return address is not None and any(pattern.matches(address) for pattern in understood(text))


def client_address(peer: str, forwarded_for: str, proxies: Sequence[Network]) -> Address | None:
    """Return the connection's address or, reading from the right, the first one that is no proxy of ours."""
    address = parse_address(peer)
    hops = forwarded_for.split(",") if forwarded_for.strip() else []
    while hops and address is not None and any(address in proxy for proxy in proxies):
        hop = hops.pop().strip()
        with_port = re.fullmatch(r"\[(.+)\](?::\d+)?|([\d.]+):\d+", hop)
        address = parse_address(with_port[1] or with_port[2] if with_port else hop)
    return address
