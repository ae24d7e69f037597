"""Solvers that misbehave."""

import os
import time


def crash(*_):
    yield from ()
    os.abort()


def chatter():
    os.write(1, b"solver chatter\n")
    os.write(2, b"solver chatter\n")
    yield "answer"


def hang(*_):
    time.sleep(600)
    yield None
