"""Writes access.log: an invented evening of an nginx server that streams short HLS videos."""

import random
from datetime import datetime, timedelta, timezone
from pathlib import Path

START = datetime(2025, 3, 7, 19, 30, tzinfo=timezone(timedelta(hours=1)))
VIEWINGS = 40
SEGMENT_SECONDS = 10
AGENTS = ["ExamplePlayer/3.1 (TV; 4K)", "ExamplePlayer/2.8 (Phone; arm64, like Tablet)"]
# The request and the status of lines that are no viewing.
PROBES = [("GET /robots.txt HTTP/1.1", 404), ("GET / HTTP/1.1", 200), (r"\x16\x03\x01", 400)]


def line(second: int, host: int, request: str, status: int, size: int, agent: str) -> str:
    time = f"{START + timedelta(seconds=second):%d/%b/%Y:%H:%M:%S %z}"
    return f'198.51.100.{host} - - [{time}] "{request}" {status} {size} "-" "{agent}"\n'


def main() -> None:
    rng = random.Random(1)
    lines: list[tuple[int, str]] = []
    spans: list[range] = []
    for host in range(1, VIEWINGS + 1):
        start, agent = int(rng.triangular(0, 1500)), rng.choice(AGENTS)
        kbps = rng.choice([1500, 3000, 6000])
        folder = f"/hls/clip{rng.randint(1, 5)}/{kbps}"
        spans.append(range(start, start + SEGMENT_SECONDS * rng.randint(4, 30)))
        lines.append((start, line(start, host, f"GET {folder}.m3u8 HTTP/1.1", 200, 940, agent)))
        for number, second in enumerate(spans[-1][::SEGMENT_SECONDS]):
            size = int(125 * kbps * SEGMENT_SECONDS * rng.uniform(0.9, 1.1))
            request = f"GET {folder}-{number}.ts HTTP/1.1"
            lines.append((second, line(second, host, request, 200, size, agent)))
    for second in rng.sample(range(1800), 12):
        lines.append((second, line(second, 250, *rng.choice(PROBES), 150, "-")))
    lines.sort(key=lambda pair: pair[0])
    Path(__file__).with_name("access.log").write_text("".join(text for _, text in lines))
    peak = max(sum(other.start in span for span in spans) for other in spans)
    print(f"{len(spans)} viewings, and at most {peak} at once")


if __name__ == "__main__":
    main()
