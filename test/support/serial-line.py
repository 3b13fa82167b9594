"""The far end of a serial line: `serial-line.py PATH send|receive`.

PATH becomes a link to a new pseudo-terminal, until SIGTERM unplugs it.
`send` passes standard input down the line and reads nothing from it. `receive` prints what comes up it.
"""
import os
import signal
import sys
import tty

path, role = sys.argv[1:]
far, near = os.openpty()
tty.setraw(near)
source, sink = (0, far) if role == "send" else (far, 1)
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
try:
    os.symlink(os.ttyname(near), path)
    while data := os.read(source, 4096):
        os.write(sink, data)
finally:
    if os.path.islink(path):
        os.unlink(path)
