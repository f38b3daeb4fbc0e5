"""Serve the jobs of one local run. See planning/workers.py."""

import socket
import sys

import _setup  # noqa: F401

from vitalaxes.planning.forking import Server
from vitalaxes.planning.workers import COMPILE

Server(socket.socket(fileno=int(sys.argv[1]))).serve(compile_loop=COMPILE in sys.argv)
