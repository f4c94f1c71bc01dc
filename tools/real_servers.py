"""Starts nginx and Icecast on free ports of 127.0.0.1, with media made by ffmpeg.

Everything lives in one folder, and is named relative to it. `check_servers.py` uses this.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

HOST = "127.0.0.1"
SEGMENT_SECONDS = 2
FILM_SECONDS = 40
PLAYLIST, FILM, MOUNT = "/hls/index.m3u8", "/films/film.mp4", "/radio.mp3"
# A server ends by itself after this long, even if the check is killed.
LIFETIME_SECONDS = 300
WAIT_SECONDS = 60

# A layout that tisp does not know, so that it must be given as `--log-format`.
OWN_LOG_FORMAT = "$msec|$remote_addr|$status|$body_bytes_sent|$request_time|$request"

NGINX = """
daemon off;
pid nginx.pid;
error_log stderr;
events {{}}
http {{
    client_body_temp_path temp;
    fastcgi_temp_path temp;
    proxy_temp_path temp;
    scgi_temp_path temp;
    uwsgi_temp_path temp;
    log_format timed '$remote_addr - $remote_user [$time_local] "$request" $status '
        '$body_bytes_sent "$http_referer" "$http_user_agent" "$http_x_forwarded_for" '
        'rt=$request_time';
    log_format own '{own_log_format}';
    limit_conn_zone $server_port zone=streams:1m;
    root media;
    server {{
        listen {host}:{ports.hls};
        access_log hls.log combined;
    }}
    server {{
        listen {host}:{ports.proxy};
        access_log off;
        location / {{
            proxy_pass http://{host}:{ports.origin};
            proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
            proxy_buffering off;
        }}
    }}
    server {{
        listen {host}:{ports.origin};
        access_log origin.log timed;
        location /films/ {{ limit_rate {film_rate}; }}
    }}
    server {{
        listen {host}:{ports.unlimited};
        access_log unlimited.log own;
        limit_rate {film_rate};
    }}
    server {{
        listen {host}:{ports.limited};
        access_log limited.log own;
        limit_rate {film_rate};
        limit_conn streams {limit};
    }}
}}
"""

ICECAST = """<icecast>
  <hostname>{host}</hostname>
  <limits><clients>100</clients><source-timeout>{wait}</source-timeout></limits>
  <authentication><source-password>{password}</source-password></authentication>
  <listen-socket><port>{port}</port><bind-address>{host}</bind-address></listen-socket>
  <paths>
    <logdir>.</logdir>
    <webroot>/usr/share/icecast2/web</webroot>
    <adminroot>/usr/share/icecast2/admin</adminroot>
  </paths>
  <logging><accesslog>icecast.log</accesslog><errorlog>-</errorlog></logging>
</icecast>
"""


@dataclass(frozen=True)
class Ports:
    hls: int
    proxy: int
    origin: int
    unlimited: int
    limited: int
    icecast: int


def free_ports() -> Ports:
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((HOST, 0))) for _ in fields(Ports)]
        return Ports(*(listener.getsockname()[1] for listener in sockets))


def program(name: str) -> str:
    # A user's PATH may lack the folder that nginx is in.
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    return path or sys.exit(f"{name} is missing; install Debian's package of that name")


def ffmpeg(arguments: str) -> list[str]:
    return [program("ffmpeg"), "-nostdin", "-loglevel", "error", *arguments.split()]


def make_media(folder: Path) -> None:
    """A small film, whole and as HLS segments, and a tone for the radio."""
    for path in (PLAYLIST, FILM):
        Path(f"{folder}/media{path}").parent.mkdir(parents=True)
    frames_per_second = 10
    picture = f"testsrc2=size=320x180:rate={frames_per_second}:duration={FILM_SECONDS}"
    video = f"-c:v libx264 -preset ultrafast -b:v 500k -g {frames_per_second * SEGMENT_SECONDS}"
    hls = f"-hls_time {SEGMENT_SECONDS} -hls_playlist_type vod"
    for arguments in (
        f"-f lavfi -i {picture} {video} -movflags +faststart media{FILM}",
        f"-i media{FILM} -c copy {hls} media{PLAYLIST}",
        "-f lavfi -i sine=duration=10 -b:a 128k tone.mp3",
    ):
        subprocess.run(ffmpeg(arguments), cwd=folder, check=True, timeout=LIFETIME_SECONDS)


def account(folder: Path) -> dict[str, Any]:
    """Whom to start a server as. Icecast refuses root, who gives `folder` to nobody."""
    if os.geteuid() != 0:
        return {}
    for path in (folder, *folder.rglob("*")):
        shutil.chown(path, "nobody")
    return {"user": "nobody", "group": "nogroup", "extra_groups": []}


@contextmanager
def running(command: list[str], folder: Path, is_ready: Callable[[], bool]) -> Iterator[None]:
    """Runs a server from when it is ready, and then stops it with all that it started."""
    name = Path(command[0]).name
    messages = folder / f"{name}.err"
    with messages.open("wb") as output:
        process = subprocess.Popen(
            ["timeout", "--kill-after=5", str(LIFETIME_SECONDS), *command],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            **account(folder),
        )
    try:
        deadline = time.monotonic() + WAIT_SECONDS
        while not is_ready():
            if process.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"{name} did not start:\n{messages.read_text(errors='replace')}")
            time.sleep(0.1)
        yield
    finally:
        stop(process)


def stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(WAIT_SECONDS)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection((HOST, port), timeout=1):
        return True
    return False


def is_on_air(port: int) -> bool:
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    status_page = f"http://{HOST}:{port}/status-json.xsl"
    with suppress(OSError), without_proxy.open(status_page, timeout=1) as status:
        return MOUNT.encode() in status.read()
    return False


@contextmanager
def serving(folder: Path, limit: int) -> Iterator[Ports]:
    """Runs every server. The limited one takes `limit` viewers at once."""
    make_media(folder)
    ports, password = free_ports(), os.urandom(8).hex()
    # The film is sent as fast as it plays.
    film_rate = Path(f"{folder}/media{FILM}").stat().st_size // FILM_SECONDS
    (folder / "nginx.conf").write_text(
        NGINX.format(
            host=HOST, ports=ports, limit=limit, film_rate=film_rate, own_log_format=OWN_LOG_FORMAT
        )
    )
    (folder / "icecast.xml").write_text(
        ICECAST.format(host=HOST, port=ports.icecast, password=password, wait=WAIT_SECONDS)
    )
    nginx = [program("nginx"), "-p", "./", "-c", "nginx.conf"]
    icecast = [program("icecast2"), "-c", "icecast.xml"]
    mount = f"icecast://source:{password}@{HOST}:{ports.icecast}{MOUNT}"
    source = ffmpeg(f"-re -stream_loop -1 -i tone.mp3 -c copy -content_type audio/mpeg {mount}")
    with (
        running(nginx, folder, lambda: is_listening(ports.limited)),
        running(icecast, folder, lambda: is_listening(ports.icecast)),
        running(source, folder, lambda: is_on_air(ports.icecast)),
    ):
        yield ports
