"""Keeps a worker small. Left alone, glibc gives each thread a heap, and each stays as large as it ever was."""

import ctypes
import gc
import platform

import flask

_M_ARENA_MAX = -8  # from malloc.h
_LARGE_REQUEST_BYTES = 1_000_000


def install(server: flask.Flask) -> None:
    if platform.libc_ver()[0] != "glibc":
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_M_ARENA_MAX, 1)  # the threads take turns on one core anyway

    def release() -> None:
        gc.collect()
        libc.malloc_trim(0)

    @server.after_request
    def release_after_a_file(response: flask.Response) -> flask.Response:
        if (flask.request.content_length or 0) > _LARGE_REQUEST_BYTES:
            response.call_on_close(release)
        return response
