"""oTree's server, with every choice written to the disk at once: ``python serve.py HOST PORT``.

oTree's own commands do not suit a class without a database server. `devserver` keeps the choices in
memory until it stops. `prodserver` starts a second process for time limits, which locks the SQLite
file while it waits for the server, so that pages fail when a student closes her browser.
"""

import sys

from otree.main import setup

if __name__ == "__main__":
    setup()

    from otree.cli.prodserver1of2 import run_asgi_server  # it needs the set-up

    run_asgi_server(*sys.argv[1:])
